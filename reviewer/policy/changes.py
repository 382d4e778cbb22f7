"""A supervisor's choices: what is auto-accepted and audited, and which model version is live."""

import copy
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils import timezone

from classifier.steering import USUAL_SHARE
from reviewer.accounts.models import User
from reviewer.core.errors import Refusal
from reviewer.core.formatting import rate
from reviewer.opinions.status import destination
from reviewer.policy.applying import apply_cuts
from reviewer.policy.cutoffs import cut_at_rate, cut_open
from reviewer.policy.events import recertify
from reviewer.projects.models import Aim, Project
from reviewer.projects.services import lock_project, log, parse_percent
from reviewer.quality.certificates import issue
from reviewer.quality.models import AlarmKind
from reviewer.scoring.models import ModelVersion, Promotion

PERCENTAGES = ("production_rate", "target_accuracy", "audit_share", "double_share", "second_opinion_share")
SETTINGS = (
    "aim",
    *PERCENTAGES,
    "automatic_audit_share",
    "score_floor",
    "always_review",
    "learn_from_auto_accepted",
    "retrain_after",
    "retrain_monthly",
    "second_opinion_limit",
)
MOST_DECISIONS = MOST_REQUESTS = 1_000_000


def proposed(project: Project, **changes: Any) -> Project:
    """An unsaved copy of the project with these settings, after checking them."""
    policy = copy.copy(project)
    policy.suspended = False
    if "audit_share" in changes:
        changes.setdefault("automatic_audit_share", False)
    for name, value in changes.items():
        is_percentage = name in PERCENTAGES and value is not None
        setattr(policy, name, parse_percent(value, _label(name)) if is_percentage else value)
    if policy.automatic_audit_share:
        policy.audit_share = Decimal(round(100 * USUAL_SHARE))
    if policy.aim == Aim.RATE:
        policy.certificate = None
    if not 0 <= policy.retrain_after <= MOST_DECISIONS:
        raise Refusal(f"Retraining can start after 1 to {MOST_DECISIONS:,} decisions, or never with 0.")
    if not 0 <= policy.second_opinion_limit <= MOST_REQUESTS:
        raise Refusal(f"The daily limit of requests must be from 0 to {MOST_REQUESTS:,}.")
    if not 0 <= policy.score_floor <= 1:
        raise Refusal(
            f"The score floor is a probability from 0 to 1 (0% to 100%), not {policy.score_floor:g}."
        )
    if policy.target_accuracy is not None and not 1 <= policy.target_accuracy <= Decimal("99.9"):
        raise Refusal("The target accuracy is a percentage from 1 to 99.9: no sample can certify 100%.")
    if policy.aim == Aim.ACCURACY and (policy.target_accuracy is None or not policy.audit_share):
        raise Refusal("To aim at an accuracy, give a target, and an audit share above 0 to certify it with.")
    if policy.audit_share + policy.double_share > 100:
        raise Refusal("The audit share and the double-coded share together cannot be over 100%.")
    for code in policy.always_review:
        if code not in project.scheme.tree:
            raise Refusal(f"{code} is not a {project.scheme} code.")
    rolled_up = {project.scheme.tree.roll_up(code, project.level) for code in policy.always_review}
    policy.always_review = sorted(rolled_up)
    return policy


@transaction.atomic
def set_policy(
    *, project: Project, user: User | None = None, new_batches_only: bool = False, **changes: Any
) -> None:
    """Change some ``SETTINGS``, and move the firms of open periods that no person has decided or holds.

    It also ends a suspension, since the supervisor has now acted.
    """
    lock_project(project)
    policy, sentences = proposed(project, **changes), []
    turned_on = policy.second_opinion_share and not project.second_opinion_share
    for name in SETTINGS:
        if getattr(policy, name) != getattr(project, name):
            sentences.append(f"Set {_label(name)} to {_shown(policy, name)} (was {_shown(project, name)}).")
            setattr(project, name, getattr(policy, name))
    if turned_on:
        sentences.append(destination())
    if project.suspended:
        sentences.append("Ended the suspension of auto-acceptance.")
        project.alarms.filter(kind=AlarmKind.ACCURACY, cleared_at=None).update(
            cleared_at=timezone.now(), cleared_by=user
        )
    project.suspended, project.certificate = False, policy.certificate
    project.save()
    sentences = sentences or ["Applied the policy again."]
    log(project, " ".join(sentences + ["This is for new batches only."] * new_batches_only), user)
    if not new_batches_only:
        _apply_to_open_batches(project)
    elif project.aim == Aim.ACCURACY:
        recertify(project)


def _apply_to_open_batches(project: Project) -> None:
    cuts, assessment = cut_open(project)
    certificate = assessment.certificate if assessment else None
    taken_back = any(each.cutoff is None and each.batch.cutoff is not None for each in cuts)
    apply_cuts(project, cuts)
    # A paused certificate must not resume just because the batches that paused it were taken back.
    issue(project, None if certificate and certificate.cutoff is None and taken_back else certificate)


@transaction.atomic
def promote(*, version: ModelVersion, trusted: bool = False, user: User | None = None) -> None:
    """Promote a version or roll back to one. ``trusted`` lets it auto-accept even if it is not validated."""
    project = version.project
    lock_project(project)
    Promotion.objects.create(model_version=version, trusted=trusted, user=user)
    log(project, f"Made model {version} live{', and allowed it to auto-accept' if trusted else ''}.", user)
    if trusted and project.aim == Aim.RATE and not project.suspended:
        apply_cuts(project, cut_at_rate(list(version.batches.open().filter(cutoff=None)), project))


def _label(name: str) -> str:
    return f"the {getattr(Project, name).field.verbose_name}"


def _shown(project: Project, name: str) -> str:
    value = getattr(project, name)
    if isinstance(value, bool):
        return "on" if value else "off"
    if value is None or isinstance(value, list):
        return ", ".join(value or ["none"])
    if name == "score_floor":
        return f"{100 * value:g}%"
    return rate(value) if name in PERCENTAGES else str(value)
