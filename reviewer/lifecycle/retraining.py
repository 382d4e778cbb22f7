"""Asking for the next model version: at once, on a schedule, or by closing a period."""

from django.db import transaction
from django.utils import timezone

from reviewer.accounts.models import User
from reviewer.firms.models import BY_PEOPLE, Assignment, Source
from reviewer.jobs.models import Job, JobState
from reviewer.jobs.services import start_job
from reviewer.lifecycle.periods import close_period, next_training
from reviewer.projects.models import Period, Project


def start_training(*, project: Project, model: str = "", user: User) -> Job:
    """Train as the live version was trained, unless another model is named."""
    options = next_training(project)
    if model and model != options.get("model"):
        options = {"model": model}
    return start_job("train", project_id=project.pk, user=user, **options)


def retraining_is_due(project: Project) -> bool:
    """Whether the project's schedule asks for a new version, and there is something new for it to learn."""
    latest = project.model_versions.first()
    if latest is None or not (project.retrain_after or project.retrain_monthly):
        return False
    # A training that found nothing new made no version, and is not to be repeated every night.
    trainings = project.jobs.filter(kind="train", state=JobState.DONE).order_by("-pk")
    since = max([latest.created_at, *trainings.values_list("created_at", flat=True)[:1]])
    new = Assignment.objects.filter(current_for__project=project, created_at__gt=since)
    if project.retrain_after and new.filter(source__in=BY_PEOPLE)[project.retrain_after - 1 :].exists():
        return True
    new_month = timezone.localdate(since) < timezone.localdate().replace(day=1)
    if not project.learn_from_auto_accepted:
        new = new.exclude(source=Source.AUTO_ACCEPTED)
    return project.retrain_monthly and new_month and new.exists()


@transaction.atomic
def close_and_retrain(*, period: Period, user: User) -> tuple[str, Job]:
    """Return what the closed period holds, and the job that learns from it."""
    return close_period(period=period, user=user), start_training(project=period.project, user=user)
