"""The steps of a job, which are the same in a worker and in the foreground."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import InterfaceError, OperationalError, transaction
from django.db.models import F
from django.utils import timezone

from classifier import ClassifierError
from reviewer.core import locks
from reviewer.core.commands import Report
from reviewer.core.errors import Refusal
from reviewer.core.remedies import worded_for
from reviewer.jobs.claims import claim
from reviewer.jobs.kinds import Parts, kinds
from reviewer.jobs.models import UNFINISHED, Job, JobState, Part

MAX_ATTEMPTS = 3
PARTS_SHARE = 0.95
INTERRUPTED = "The command was stopped before it finished. Run it again."


def advance(job: Job, report: Report | None = None) -> list[int]:
    """Return the ids of the job's undone parts; with none left, finish it. The caller holds its lock."""
    job.refresh_from_db()
    if not job.unfinished:
        return []
    with worded_for(job.interface), _failure_recorded(job):
        kind = kinds()[job.kind]
        update(job, state=JobState.RUNNING)
        if kind.parts and not job.parts.exists():
            _plan(job, kind.parts)
        if undone := list(job.parts.filter(done=False).order_by("pk").values_list("pk", flat=True)):
            return undone
        _count_attempt(job)
        result = kind.run(job, _reporter(job, report, stops=True))
        update(job, state=JobState.DONE, progress=1, stage="", result=result)
        job.parts.all().delete()
    return []


def do_part(part_id: int, report: Report | None = None) -> Job | None:
    """Do a part unless it is done or under way. Return its job if no other part is left."""
    part = Part.objects.select_related("job").filter(pk=part_id, job__state__in=UNFINISHED).first()
    if part is None:
        return None
    job, parts = part.job, kinds()[part.job.kind].parts
    assert parts is not None
    with claim(part) as ours:
        if not ours:
            return None
        # Read again: another process may have done it since.
        if part := Part.objects.filter(pk=part_id, done=False).first():
            with locks.hold(part.lock_name), worded_for(job.interface), _failure_recorded(job):
                _count_attempt(part)
                parts.run(**part.options)
                Part.objects.filter(pk=part_id).update(done=True)
    # Count after this part's commit. If the last two parts finish together, at least one sees none left.
    left, total = job.parts.filter(done=False).count(), job.parts.count()
    _reporter(job, report)(PARTS_SHARE * (1 - left / max(total, 1)), parts.stage)
    return None if left else job


def update(job: Job, **fields: Any) -> bool:
    """Update a job unless it has finished. Return whether it was updated."""
    if not Job.objects.filter(pk=job.pk, state__in=UNFINISHED).update(updated_at=timezone.now(), **fields):
        return False
    for name, value in fields.items():
        setattr(job, name, value)
    return True


def _plan(job: Job, parts: Parts) -> None:
    earlier = job.attempts
    _count_attempt(job)
    with transaction.atomic():
        Part.objects.bulk_create(Part(job=job, options=options) for options in parts.plan(job))
        # Planning succeeded, so it does not count towards MAX_ATTEMPTS.
        update(job, attempts=earlier)


def _count_attempt(step: Job | Part) -> None:
    # A step that kills its worker, for example by exhausting memory, must not be retried for ever.
    if step.attempts >= MAX_ATTEMPTS:
        raise Refusal(
            f"This job failed {MAX_ATTEMPTS} times because its worker died or could not write to the database. "
            "Check the worker's log, memory and disk space, then start the job again."
        )
    type(step).objects.filter(pk=step.pk).update(attempts=F("attempts") + 1)


def _reporter(job: Job, also: Report | None, *, stops: bool = False) -> Report:
    """Build a progress callback that saves to the job. With ``stops``, it raises if the job has been stopped."""
    written_at = 0.0

    def report(done: float, stage: str) -> None:
        nonlocal written_at
        if also:
            also(done, stage)
        if stage != job.stage or time.monotonic() - written_at > 1:
            if not update(job, progress=min(max(done, 0), 1), stage=stage) and stops:
                raise Refusal("The job was stopped.")
            written_at = time.monotonic()

    return report


@contextmanager
def _failure_recorded(job: Job) -> Iterator[None]:
    try:
        yield
    except (OperationalError, InterfaceError):
        # The database is busy or down. The job stays unfinished, and ``recover_jobs`` will resume it.
        raise
    except Exception as error:
        plain = isinstance(error, Refusal | ClassifierError | OSError)
        update(job, state=JobState.FAILED, error=str(error) if plain else f"{type(error).__name__}: {error}")
        raise
