"""Asking for the next model version: at once, or by closing a period."""

from django.db import transaction

from reviewer.accounts.models import User
from reviewer.firms.models import Period, Project
from reviewer.jobs.models import Job
from reviewer.jobs.services import start_job
from reviewer.quality.periods import close_period, next_training


def start_training(*, project: Project, model: str = "", user: User) -> Job:
    """Train as the live version was trained, unless another model is named."""
    options = next_training(project)
    if model and model != options.get("model"):
        options = {"model": model}
    return start_job("train", project_id=project.pk, user=user, **options)


@transaction.atomic
def close_and_retrain(*, period: Period, user: User) -> tuple[str, Job]:
    """Return what the closed period holds, and the job that learns from it."""
    return close_period(period=period, user=user), start_training(project=period.project, user=user)
