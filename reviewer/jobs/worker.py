"""A worker process: Celery runs one task at a time, and a housekeeping thread recovers lost jobs."""

import logging
import os
import socket
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from celery.exceptions import SecurityWarning
from django.db import Error, connection
from django.utils import timezone

from reviewer.core.storage import forget_old_uploads
from reviewer.jobs.celery import app
from reviewer.jobs.claims import HeartbeatMonitor, renewal_seconds
from reviewer.jobs.models import Worker
from reviewer.jobs.services import WORKER_SILENCE, recover_jobs, start_due_jobs

logger = logging.getLogger(__name__)

CLEANUP_SECONDS = 6 * 3600


def run_worker(*, embedded: bool) -> None:
    name = f"{socket.gethostname()}:{os.getpid()}"
    if embedded:
        # Celery warns root to use --uid, but ``deepia serve`` has no such option.
        warnings.simplefilter("ignore", SecurityWarning)
        threading.Thread(target=_exit_with_server, args=[name], daemon=True).start()
    threading.Thread(target=_housekeeping, args=[name, embedded], daemon=True).start()
    os.environ.setdefault("CELERY_SKIP_CHECKS", "1")
    quiet = {"without_mingle": True, "without_gossip": True, "without_heartbeat": True, "quiet": True}
    try:
        app.Worker(pool_cls="solo", concurrency=1, hostname=f"deepia@{name}", **quiet).start()
    finally:
        Worker.objects.filter(name=name).delete()


@contextmanager
def embedded_worker() -> Iterator[None]:
    """Keep a worker process alive for as long as the block, or this process, lasts."""
    command = [sys.executable, "-c", "from reviewer.cli import main; main()", "worker", "--embedded"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    stopping = threading.Event()

    def keep_alive() -> None:
        while not stopping.is_set():
            # In its own session, so that Ctrl-C reaches the server alone.
            with subprocess.Popen(
                command, stdin=subprocess.PIPE, env=environment, start_new_session=True
            ) as child:
                while not stopping.wait(1) and child.poll() is None:
                    pass

    keeper = threading.Thread(target=keep_alive, daemon=True)
    keeper.start()
    try:
        yield
    finally:
        stopping.set()
        keeper.join()


def _housekeeping(name: str, runs_schedule: bool) -> None:
    starting, monitor, cleanup_at = True, HeartbeatMonitor(), time.monotonic()
    while True:
        try:
            Worker.objects.update_or_create(name=name, defaults={"seen_at": timezone.now()})
            Worker.objects.filter(seen_at__lt=timezone.now() - 10 * WORKER_SILENCE).delete()
            recover_jobs(at_once=starting, monitor=monitor)
            starting = False
            if runs_schedule:
                start_due_jobs()
            if time.monotonic() >= cleanup_at:
                cleanup_at = time.monotonic() + CLEANUP_SECONDS
                forget_old_uploads()
        except Exception as error:
            if isinstance(error, Error):
                # While the database was down nobody could renew a claim, so start counting again.
                monitor = HeartbeatMonitor()
            logger.warning("Could not check for lost jobs; will try again: %s", error)
        finally:
            connection.close()
        time.sleep(renewal_seconds())


def _exit_with_server(name: str) -> None:
    """Exit when stdin closes. The server holds its other end, so it closes even if the server is killed."""
    try:
        sys.stdin.read()
        Worker.objects.filter(name=name).delete()
    finally:
        os._exit(0)
