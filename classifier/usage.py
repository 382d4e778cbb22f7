"""The processor time and memory that a piece of work takes."""

import ctypes
import gc
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass

import psutil

SAMPLE_SECONDS = 0.02


@dataclass
class Usage:
    seconds: float = 0.0
    peak_bytes: int = 0
    """The most memory held beyond what the process had at the start."""


_open: ContextVar[tuple[Usage, ...]] = ContextVar("open_measurements", default=())


@contextmanager
def measure() -> Iterator[Usage]:
    """Yield a usage that is complete once the block ends."""
    _release_free_memory()
    usage, process, done = Usage(), psutil.Process(), threading.Event()
    held, started = process.memory_info().rss, time.process_time()

    def sample() -> None:
        finished = False
        while not finished:
            finished = done.wait(SAMPLE_SECONDS)
            usage.peak_bytes = max(usage.peak_bytes, process.memory_info().rss - held)

    sampler = threading.Thread(target=sample, daemon=True)
    sampler.start()
    token = _open.set((*_open.get(), usage))
    try:
        yield usage
    finally:
        _open.reset(token)
        done.set()
        sampler.join()
        usage.seconds += time.process_time() - started


def charge(earlier: Usage) -> None:
    """Add the cost of reused work to every measurement that is in progress."""
    for usage in _open.get():
        usage.seconds += earlier.seconds
        usage.peak_bytes = max(usage.peak_bytes, earlier.peak_bytes)


def _release_free_memory() -> None:
    # glibc keeps freed pages, and work that reused them would appear to need no memory.
    gc.collect(1)
    with suppress(AttributeError, OSError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)
