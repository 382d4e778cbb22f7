"""A line when a worker begins a job, and one when the job ends."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from celery import Task
from celery.signals import setup_logging, task_postrun, task_prerun
from django.db import Error

from reviewer.jobs.models import UNFINISHED, Job, JobState

logger = logging.getLogger("reviewer.jobs")

JOB_OF_TASK = {"deepia.run_job": "pk", "deepia.run_part": "parts"}


@setup_logging.connect
def keep_our_handlers(**signal: Any) -> None:
    """Celery sets up no logging of its own if anything listens for this."""


@task_prerun.connect
def log_start(task: Task, args: Sequence[int], **signal: Any) -> None:
    if task.name in JOB_OF_TASK and args and logger.isEnabledFor(logging.INFO):
        # If the database is down, the task itself will fail and report it.
        with suppress(Error):
            job = Job.objects.filter(state__in=UNFINISHED, **{JOB_OF_TASK[task.name]: args[0]}).first()
            task.request.logged_job = job
            # A second delivery of a job that is under way does nothing.
            if job and task.name == "deepia.run_job" and job.claim is None:
                _log(job, "started" if job.state == JobState.QUEUED else "resumed")


@task_postrun.connect
def log_end(task: Task, **signal: Any) -> None:
    if job := getattr(task.request, "logged_job", None):
        with suppress(Error):
            job.refresh_from_db()
            if not job.unfinished:
                _log(job, job.state, seconds=round((job.updated_at - job.created_at).total_seconds(), 1))


def _log(job: Job, event: str, **more: float) -> None:
    # Leave out the job's options, result and error, which may quote an upload.
    fields = {"job": job.pk, "kind": job.kind, "project": job.project_id, "event": event, **more}
    logger.info("Job %s (%s) %s", job.pk, job.kind, event, extra={"fields": fields})
