"""A supervisor's choices: what is auto-accepted and audited, and which model version is live."""

import copy
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from reviewer.accounts.models import User
from reviewer.errors import Refusal
from reviewer.firms.models import Aim, Project
from reviewer.firms.projects import lock_project, log, parse_percent
from reviewer.formats import rate
from reviewer.quality import certificates
from reviewer.quality.counting import recount_audits
from reviewer.quality.models import Alarm, Trouble
from reviewer.scoring.acceptance import apply_policy, record_outcome
from reviewer.scoring.models import Batch, ModelVersion, Release
from reviewer.scoring.slices import barriers, top_slice

PERCENTAGES = ("production_rate", "target_accuracy", "audit_share", "double_share")
SETTINGS = ("aim", *PERCENTAGES, "score_floor", "always_review", "learn_from_auto_accepted")


def proposed(project: Project, **changes: Any) -> Project:
    """An unsaved copy of the project with these settings, once they are found to make sense."""
    policy = copy.copy(project)
    policy.suspended = False
    for name, value in changes.items():
        setattr(
            policy,
            name,
            parse_percent(value, _label(name)) if name in PERCENTAGES and value is not None else value,
        )
    if not 0 <= policy.score_floor <= 1:
        raise Refusal(f"The score floor is a probability from 0 to 1, not {policy.score_floor:g}.")
    if policy.target_accuracy is not None and not 1 <= policy.target_accuracy <= Decimal("99.9"):
        raise Refusal("The target accuracy is a percentage from 1 to 99.9: no sample can certify 100%.")
    if policy.aim == Aim.ACCURACY and (policy.target_accuracy is None or not policy.audit_share):
        raise Refusal("To aim at an accuracy, give a target, and an audit share above 0 to certify it with.")
    if policy.audit_share + policy.double_share > 100:
        raise Refusal("The audit share and the double-coded share together cannot pass 100%.")
    for code in policy.always_review:
        if code not in project.scheme.tree:
            raise Refusal(f"{code} is not a {project.scheme} code.")
    policy.always_review = sorted(
        {project.scheme.tree.roll_up(code, project.level) for code in policy.always_review}
    )
    return policy


@transaction.atomic
def set_policy(*, project: Project, user: User | None = None, **changes: Any) -> None:
    """Change some ``SETTINGS``, and move the firms of open periods that no person has decided or holds.

    It also ends a suspension, since the supervisor has now acted.
    """
    lock_project(project)
    policy, sentences = proposed(project, **changes), []
    new_barriers = barriers(policy) != barriers(project)
    for name in SETTINGS:
        if getattr(policy, name) != getattr(project, name):
            sentences.append(f"Set {_label(name)} to {_shown(policy, name)} (was {_shown(project, name)}).")
            setattr(project, name, getattr(policy, name))
    if project.suspended:
        sentences.append("Ended the suspension of auto-acceptance.")
        project.alarms.filter(trouble=Trouble.ACCURACY, cleared_at=None).update(
            cleared_at=timezone.now(), cleared_by=user
        )
    project.suspended = False
    project.save()
    log(project, " ".join(sentences) or "Applied the policy again.", user)
    if project.aim == Aim.ACCURACY:
        for version in project.model_versions.filter(pk__in=open_batches(project).values("model_version")):
            certificates.issue(project, version)
    reapply(project, project.batches.all())
    if new_barriers:
        recount_audits(project, project.batches.exclude(period__closed_at=None))


@transaction.atomic
def release(*, version: ModelVersion, trusted: bool = False, user: User | None = None) -> None:
    """Promote a version or roll back to one. ``trusted`` lets it auto-accept even if it is not validated."""
    project = version.project
    lock_project(project)
    Release.objects.create(model_version=version, trusted=trusted, user=user)
    log(project, f"Made model {version} live{', and allowed it to auto-accept' if trusted else ''}.", user)
    if trusted and not project.suspended:
        reapply(project, version.batches.all())


@transaction.atomic
def dismiss(*, alarm: Alarm, user: User) -> None:
    if alarm.trouble == Trouble.ACCURACY:
        raise Refusal("This alarm ends when you apply a policy, the same or another.")
    if Alarm.objects.filter(pk=alarm.pk, cleared_at=None).update(cleared_at=timezone.now(), cleared_by=user):
        log(alarm.project, f"Dismissed the alarm: {alarm}", user)


def open_batches(project: Project) -> QuerySet[Batch]:
    return (
        project.batches.filter(size__gt=0, period__closed_at=None)
        .select_related("model_version")
        .order_by("pk")
    )


def reapply(project: Project, batches: QuerySet[Batch]) -> None:
    batches = open_batches(project).filter(pk__in=batches.values("pk"))
    for batch in batches:
        apply_policy(batch)
    recount_audits(project, batches)


def recertify(project: Project, version: ModelVersion) -> None:
    """Put today's certificate in force. The caller has locked the project."""
    certificate, moving = certificates.issue(project, version), []
    for batch in open_batches(project).filter(model_version=version, pk__gte=certificate.first_batch):
        # Most adjudications leave the cut-off where it was, and applying a policy to a large batch is slow.
        if batch.cutoff == certificate.cutoff:
            record_outcome(batch, top_slice(batch, project))
        else:
            moving.append(batch.pk)
    reapply(project, project.batches.filter(pk__in=moving))


def _label(name: str) -> str:
    return f"the {getattr(Project, name).field.verbose_name}"


def _shown(project: Project, name: str) -> str:
    value = getattr(project, name)
    if isinstance(value, bool):
        return "on" if value else "off"
    if value is None or isinstance(value, list):
        return ", ".join(value or ["none"])
    return rate(value) if name in PERCENTAGES else str(value)
