"""Health checks for the worker and for beat, which have no HTTP port to probe."""

import socket
import time
from pathlib import Path
from typing import Any

from celery.signals import after_task_publish, beat_init
from django.conf import settings
from django.utils import timezone

from reviewer.core.errors import Refusal
from reviewer.jobs.models import Worker
from reviewer.jobs.services import WORKER_SILENCE

BEAT_SILENCE_SECONDS = 180


def check_worker() -> None:
    here = Worker.objects.filter(name__startswith=f"{socket.gethostname()}:")
    if not here.filter(seen_at__gt=timezone.now() - WORKER_SILENCE).exists():
        raise Refusal(f"No worker on this host has been seen for {WORKER_SILENCE.seconds} seconds.")


def check_beat() -> None:
    mark = _beat_mark()
    if not mark.exists() or time.time() - mark.stat().st_mtime > BEAT_SILENCE_SECONDS:
        raise Refusal(f"The scheduler (beat) has not run for {BEAT_SILENCE_SECONDS} seconds.")


@beat_init.connect
def watch_beat(**signal: Any) -> None:
    _mark_tick()
    after_task_publish.connect(_mark_tick)


def _mark_tick(**signal: Any) -> None:
    _beat_mark().touch()


def _beat_mark() -> Path:
    return settings.HOME / "locks" / "beat.seen"
