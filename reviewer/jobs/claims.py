"""Who is at work on a job or a part.

A lock alone cannot say: on PostgreSQL it ends with its connection, while the process works on. So a process
also claims the step's row and keeps renewing the claim, and a step is abandoned only once both have gone.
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
    """Yield whether the step is this process's, which it is not if another has claimed it."""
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
        # If the database is away, the claim lapses by itself.
        with suppress(Error):
            ours.update(claim=None, claimed_at=None)


def _renew(row: QuerySet, finished: threading.Event) -> None:
    while not finished.wait(renewal_seconds()):
        with suppress(Error), closing(connection):
            row.update(claimed_at=timezone.now())


class HeartbeatMonitor:
    """Finds the claims that are no longer renewed.

    It counts its own looks and reads no clock, so time in which the database was away counts against
    nobody, and machines need not agree on the time.
    """

    def __init__(self) -> None:
        self._unchanged: dict[tuple[uuid.UUID | None, datetime | None], int] = {}

    def release_lapsed(self, *, missed_renewals: int = MISSED_RENEWALS) -> list[Job]:
        """Free the steps whose process has gone, and return their jobs. Call it once for each renewal."""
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
