"""Celery tasks. Each may be delivered twice, or not at all: the job's row decides what is left to do."""

from contextlib import suppress

from classifier import ClassifierError
from reviewer.core import locks
from reviewer.core.errors import Refusal
from reviewer.jobs import runner
from reviewer.jobs.celery import app
from reviewer.jobs.claims import claim
from reviewer.jobs.models import UNFINISHED, Job


@app.task(name="deepia.run_job")
def run_job(job_id: int) -> None:
    if job := Job.objects.filter(pk=job_id, state__in=UNFINISHED).first():
        # A refusal is already saved on the job for the user to read. It is not a worker error.
        with suppress(Refusal, ClassifierError):
            # Claimed first, so that a second delivery does not keep a worker waiting for the lock.
            with claim(job) as ours:
                if not ours:
                    return
                with locks.hold(job.lock_name):
                    parts = runner.advance(job)
            for part in parts:
                run_part.delay(part)


@app.task(name="deepia.run_part")
def run_part(part_id: int) -> None:
    with suppress(Refusal, ClassifierError):
        if job := runner.do_part(part_id):
            run_job(job.pk)
