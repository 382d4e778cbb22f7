"""A supervisor's choices: the production rate, and the version that is live."""

from decimal import Decimal

from django.db import transaction

from reviewer.accounts.models import User
from reviewer.errors import Refusal
from reviewer.firms.models import Project
from reviewer.firms.projects import lock_project, log, parse_rate
from reviewer.formats import rate
from reviewer.scoring.acceptance import apply_policy
from reviewer.scoring.models import ModelVersion, Release


@transaction.atomic
def set_policy(
    *, project: Project, production_rate: Decimal, score_floor: float | None = None, user: User | None = None
) -> None:
    """Change the policy, and move the firms of open periods that no person has decided or holds."""
    lock_project(project)
    floor = project.score_floor if score_floor is None else score_floor
    if not 0 <= floor <= 1:
        raise Refusal(f"The score floor is a probability from 0 to 1, not {floor:g}.")
    changes = [f"Set the production rate to {rate(production_rate)} (was {rate(project.production_rate)})."]
    if floor != project.score_floor:
        changes.append(f"Set the score floor to {floor:g} (was {project.score_floor:g}).")
    project.production_rate, project.score_floor = parse_rate(production_rate), floor
    project.save()
    log(project, " ".join(changes), user)
    _reapply(project)


@transaction.atomic
def release(*, version: ModelVersion, trusted: bool = False, user: User | None = None) -> None:
    """Promote a version or roll back to one. ``trusted`` lets it auto-accept even if it is not validated."""
    project = version.project
    lock_project(project)
    Release.objects.create(model_version=version, trusted=trusted, user=user)
    log(project, f"Made model {version} live{', and allowed it to auto-accept' if trusted else ''}.", user)
    if trusted:
        _reapply(project)


def _reapply(project: Project) -> None:
    for batch in project.batches.filter(ranked_at__isnull=False, period__closed_at=None).order_by("pk"):
        apply_policy(batch)
