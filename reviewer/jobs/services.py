"""Starting jobs, and finding those that were lost."""

import logging
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import connection, transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone
from kombu.exceptions import OperationalError as BrokerError

from reviewer.accounts.models import User
from reviewer.core import locks
from reviewer.core.commands import Report
from reviewer.core.remedies import current_interface
from reviewer.jobs import runner
from reviewer.jobs.celery import app
from reviewer.jobs.claims import MISSED_RENEWALS, HeartbeatMonitor, claim
from reviewer.jobs.kinds import kinds
from reviewer.jobs.models import UNFINISHED, Job, JobState, Part, Worker
from reviewer.jobs.tasks import run_job

logger = logging.getLogger(__name__)

WORKER_SILENCE = timedelta(seconds=45)


def start_job(kind: str, *, project_id: int | None, user: User | None = None, **options: Any) -> Job:
    """Queue a job for the workers. If the same job is already queued, return that one."""
    job = _jobs_of_kind(kind, project_id).filter(options=options, state=JobState.QUEUED).first()
    if job is None:
        job = Job.objects.create(
            project_id=project_id,
            kind=kind,
            options=options,
            requested_by=user,
            interface=current_interface.get(),
        )
    transaction.on_commit(lambda: _send(job))
    return job


def run_job_here(kind: str, *, project_id: int | None, report: Report | None = None, **options: Any) -> Job:
    """Run a job in this process. It first waits for any other job of its kind in the project."""
    job = Job(
        project_id=project_id,
        kind=kind,
        options=options,
        interface=current_interface.get(),
        in_foreground=True,
        state=JobState.RUNNING,
    )
    with locks.hold(job.lock_name):
        for other in _jobs_of_kind(kind, project_id).filter(in_foreground=True, state=JobState.RUNNING):
            runner.update(other, state=JobState.FAILED, error=runner.INTERRUPTED)
        job.save()
        try:
            with claim(job):
                while parts := runner.advance(job, report):
                    for part in parts:
                        runner.do_part(part, report)
        except KeyboardInterrupt:
            runner.update(job, state=JobState.FAILED, error=runner.INTERRUPTED)
            raise
    return job


def stop_jobs(kind: str, *, project_id: int, user: User) -> None:
    """Stop the project's jobs of a kind. A running job ends when it next reports its progress."""
    for job in _jobs_of_kind(kind, project_id).filter(state__in=UNFINISHED):
        runner.update(job, state=JobState.FAILED, stopped=True, error=f"Stopped by {user}.")


def recover_jobs(*, at_once: bool = False, monitor: HeartbeatMonitor | None = None) -> None:
    """Requeue the jobs whose process has died, and the stalled jobs that no process has claimed."""
    # With SQLite, locks are files and last as long as their process, so a free lock proves that it has died.
    missed_renewals = 0 if at_once and connection.vendor == "sqlite" else MISSED_RENEWALS
    for job in (monitor or HeartbeatMonitor()).release_lapsed(missed_renewals=missed_renewals):
        _resume(job)
    quiet_since = timezone.now() - timedelta(seconds=0 if at_once else settings.JOB_STALL_SECONDS)
    quiet = Job.objects.filter(state__in=UNFINISHED, claim=None, updated_at__lte=quiet_since)
    under_way = Part.objects.filter(job=OuterRef("pk")).exclude(claim=None)
    for job in quiet.exclude(Exists(under_way)).order_by("pk"):
        _resume(job)


def _resume(job: Job) -> None:
    with locks.hold(job.lock_name, wait=False) as free:
        if free and job.in_foreground:
            runner.update(job, state=JobState.FAILED, error=runner.INTERRUPTED)
        elif free:
            runner.update(job)
            _send(job)


@app.task(name="deepia.start_due_jobs")
def start_due_jobs() -> None:
    """Start the scheduled jobs that are due. The database says which are, so a missed or repeated call is safe."""
    with locks.hold("schedule"):
        for name, kind in kinds().items():
            for project_id in kind.due() if kind.due else ():
                start_job(name, project_id=project_id)


def workers_alive() -> int:
    return Worker.objects.filter(seen_at__gt=timezone.now() - WORKER_SILENCE).count()


def _jobs_of_kind(kind: str, project_id: int | None) -> QuerySet[Job]:
    return Job.objects.filter(Q(project=project_id), kind=kind)


def _send(job: Job) -> None:
    try:
        run_job.delay(job.pk)
    except (BrokerError, OSError) as error:
        logger.warning("Job %s waits until the broker is back: %s", job.pk, error)
