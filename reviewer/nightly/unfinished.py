"""Telling whether a sender is still writing to a file or folder in the inbox."""

import json
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import psutil
from django.conf import settings

from reviewer.projects.models import Project

QUIET_SECONDS = 2.0
REMEMBERED = 1000

State = dict[Path, tuple[int, int]]
"""The size and the time of the last change of each file."""


def state_of(path: Path) -> State:
    state = {}
    for file in [path, *path.rglob("*")] if path.is_dir() else [path]:
        with suppress(OSError):
            status = file.stat()
            # Some senders set the time of modification to the original's, but none can set this one.
            state[file] = status.st_size, status.st_ctime_ns
    return state


def being_written(states: Mapping[Path, State]) -> set[Path]:
    """Those that change while we watch for a moment, or that a process of this machine has open to write."""
    if not states:
        return set()
    latest = max((changed for state in states.values() for _, changed in state.values()), default=0) / 1e9
    time.sleep(min(max(latest + QUIET_SECONDS - time.time(), 0), QUIET_SECONDS))
    in_use = set(_open_for_writing())
    return {
        path
        for path, state in states.items()
        if state_of(path) != state or any(str(file.resolve()) in in_use for file in state)
    }


def _open_for_writing() -> Iterator[str]:
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            # Only Linux gives the mode. Elsewhere, a reader may be a writer.
            yield from (each.path for each in process.open_files() if getattr(each, "mode", "w") != "r")


class MovedFiles:
    """The sizes of the files that left an inbox lately.

    A sender that we cannot see may pause for long, and then go on writing to the file where it now lies.
    """

    def __init__(self, project: Project) -> None:
        self.inbox, self.record = project.inbox, settings.HOME / "inbox-sizes" / f"{project.pk}.json"
        self.sizes: dict[str, int] = {}
        with suppress(OSError, ValueError):
            self.sizes = json.loads(self.record.read_text())

    def remember(self, path: Path, size: int) -> None:
        self.sizes[str(path.relative_to(self.inbox))] = size
        self.record.parent.mkdir(exist_ok=True)
        draft = self.record.with_suffix(".draft")
        draft.write_text(json.dumps(dict(list(self.sizes.items())[-REMEMBERED:])))
        draft.replace(self.record)

    def grown(self) -> list[Path]:
        before = {self.inbox / name: size for name, size in self.sizes.items()}
        return [path for path, size in before.items() if total_size(state_of(path)) > size]


def total_size(state: State) -> int:
    return sum(size for size, _ in state.values())
