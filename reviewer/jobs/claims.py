"""Tracks which process is working on a step, meaning a job or one of its parts.

A lock is not enough: PostgreSQL releases it when the connection drops, though the process may still be working. So
a process also claims the step's row and keeps renewing the claim. A step counts as abandoned only when its lock is
free and its claim is no longer renewed.
"""

import threading
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime

from django.conf import settings
from django.db import Error, connection
from django.db.models import QuerySet
from django.utils import timezone

from reviewer.core import locks
from reviewer.jobs.models import UNFINISHED, Job, Part

MISSED_RENEWALS = 4


def renewal_seconds() -> float:
    return min(5, settings.JOB_STALL_SECONDS / MISSED_RENEWALS)


@contextmanager
def claim(step: Job | Part) -> Iterator[bool]:
    """Try to claim a step for the length of the block. Yield False if another process has it."""
    row, token = type(step).objects.filter(pk=step.pk), uuid.uuid4()
    if not row.filter(claim=None).update(claim=token, claimed_at=timezone.now()):
        yield False
        return
    ours, finished = row.filter(claim=token), threading.Event()
    threading.Thread(target=_renew, args=[ours.all(), finished], daemon=True).start()
    try:
        yield True
    finally:
        finished.set()
        # If the database is down, the claim expires by itself.
        with suppress(Error):
            ours.update(claim=None, claimed_at=None)


def _renew(row: QuerySet, finished: threading.Event) -> None:
    while not finished.wait(renewal_seconds()):
        with suppress(Error), closing(connection):
            row.update(claimed_at=timezone.now())


class HeartbeatMonitor:
    """Finds the claims that are no longer renewed.

    It counts the checks in which a claim has not changed, instead of reading a clock. So a database outage does not
    expire claims, and machines need not agree on the time.
    """

    def __init__(self) -> None:
        self._unchanged: dict[tuple[uuid.UUID | None, datetime | None], int] = {}

    def release_lapsed(self, *, missed_renewals: int = MISSED_RENEWALS) -> list[Job]:
        """Release the steps of dead processes, and return their jobs. Call this every ``renewal_seconds``."""
        before, self._unchanged = self._unchanged, {}
        steps: list[Job | Part] = [
            *Job.objects.filter(state__in=UNFINISHED).exclude(claim=None),
            *Part.objects.filter(job__state__in=UNFINISHED).exclude(claim=None).select_related("job"),
        ]
        jobs = []
        for step in steps:
            seen = step.claim, step.claimed_at
            self._unchanged[seen] = before.get(seen, -1) + 1
            if self._unchanged[seen] >= missed_renewals and _release(step):
                jobs.append(step.job if isinstance(step, Part) else step)
        return list(dict.fromkeys(jobs))


def _release(step: Job | Part) -> bool:
    unchanged = type(step).objects.filter(pk=step.pk, claim=step.claim, claimed_at=step.claimed_at)
    with locks.hold(step.lock_name, wait=False) as free:
        return free and bool(unchanged.update(claim=None, claimed_at=None))
