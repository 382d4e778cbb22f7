"""What blind audits say about the model's codes."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date, datetime
from typing import NamedTuple

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Sum

from classifier.selection import Sample, Tally
from reviewer.coding.decisions import in_effect
from reviewer.coding.models import Decision, Outcome
from reviewer.firms.models import (
    BY_PEOPLE,
    UNDECIDED,
    Assignment,
    Blind,
    FilingQuerySet,
    Lane,
    Source,
    Status,
)
from reviewer.projects.models import Aim, Project
from reviewer.quality.models import AuditCount, Finding
from reviewer.scoring.barriers import barriers, barriers_as_cut, clear_of
from reviewer.scoring.models import Basis, Batch, Prediction

IN_THE_SLICE = Q(prediction__score__gte=F("prediction__batch__cutoff"))
AUDITED_AND_ACCEPTED = Q(
    Exists(Assignment.objects.filter(filing=OuterRef("pk"), source=Source.AUTO_ACCEPTED)),
    IN_THE_SLICE,
    blind=Blind.AUDIT,
    status__in=[Status.REVIEWED, Status.UNCODABLE],
)
"""An audit does not lower the rate reached: these filings were accepted, and then checked."""
ENOUGH_AUDITS = 5000
"""They measure an accuracy to about a point. Older ones would only slow each preview."""


class Audit(NamedTuple):
    prediction: int
    batch: int
    at: datetime
    score: float
    sample_key: float
    accepted: bool
    """Whether the firm is in its batch's auto-accepted slice."""
    correct: bool


def _verdicts(project: Project) -> QuerySet[Decision]:
    """One decision for each audit that a coder has come to: its answer or, until there is one, its first skip."""
    blind, skip = in_effect(Decision.objects.filter(blind=Blind.AUDIT)), Q(outcome=Outcome.SKIP)
    better = blind.filter(~skip | Q(pk__lt=OuterRef("pk")), prediction=OuterRef("prediction"))
    return blind.filter(~skip | ~Exists(better), project=project)


def audits_of(
    policy: Project,
    batch_ids: Collection[int] | None = None,
    *,
    filings: FilingQuerySet | None = None,
    among: Q | None = None,
) -> list[Audit]:
    """Answered and skipped audits, oldest first. By default they are ``among`` the firms that no barrier kept out.

    The truth is the code that people have settled on, or else the blind answer. So a disagreement or a
    referral counts against the model until a supervisor settles it, and a skip until someone answers.
    """
    verdicts = _acceptable(policy, among)
    if batch_ids is not None:
        verdicts = verdicts.filter(prediction__batch__in=batch_ids)
    if filings is not None:
        verdicts = verdicts.filter(filing__in=filings)
    return _audits(policy, verdicts.order_by("pk"))


def latest_accepted_audits(policy: Project, *, count: int, since: datetime | None) -> list[Audit]:
    """A skip is left out while another coder may yet come to the firm, as is a batch with another aim."""
    verdicts = _acceptable(policy).filter(IN_THE_SLICE, Q(created_at__gt=since) if since else Q())
    verdicts = verdicts.filter(~Q(outcome=Outcome.SKIP) | Q(prediction__batch__in=policy.batches.overdue()))
    if policy.aim == Aim.ACCURACY:
        verdicts = verdicts.filter(prediction__batch__target_asked=policy.target_accuracy)
    return _audits(policy, verdicts.order_by("-pk")[:count])


def _acceptable(policy: Project, among: Q | None = None) -> QuerySet[Decision]:
    predictions = Prediction.objects.filter(pk=OuterRef("prediction"))
    return _verdicts(policy).filter(Exists(predictions.filter(among or clear_of(barriers_as_cut(policy)))))


def _audits(policy: Project, verdicts: QuerySet[Decision]) -> list[Audit]:
    # Few tables are joined, since PostgreSQL weighs the order of only eight at a time.
    rows = verdicts.values_list(
        "prediction",
        "prediction__batch",
        "created_at",
        "prediction__score",
        "prediction__sample_key",
        "prediction__batch__cutoff",
        "prediction__industry",
        "outcome",
        "industry__code",
        "filing__assignment__source",
        "filing__assignment__industry",
    )
    audits = []
    for pk, batch, at, score, sample_key, cutoff, predicted, outcome, answered, source, settled in rows:
        given = policy.scheme.rolled_up_id(answered, policy.level) if answered else None
        truth = settled if source in BY_PEOPLE and outcome != Outcome.SKIP else given
        accepted = cutoff is not None and score >= cutoff
        audits.append(Audit(pk, batch, at, score, sample_key, accepted, truth == predicted))
    return audits


def accepted_tally(audits: Iterable[Audit]) -> Tally:
    """The measured accuracy of the auto-accepted slice."""
    verdicts = [audit.correct for audit in audits if audit.accepted]
    return Tally(len(verdicts), verdicts.count(False))


def audited_by_week(batches: QuerySet[Batch]) -> dict[date, Tally]:
    """The same from the counts that are kept, by the Monday of the answer, earliest first."""
    weeks = AuditCount.objects.filter(batch__in=batches).exclude(finding=Finding.SETTLED).values_list("week")
    sums = weeks.annotate(total=Sum("firms"), wrong=Sum("firms", filter=Q(finding=Finding.WRONG), default=0))
    return {week: Tally(firms, errors) for week, firms, errors in sums.order_by("week") if week and firms}


def total(tallies: Iterable[Tally]) -> Tally:
    return Tally(*map(sum, zip(*tallies, strict=True)))


def audit_sample(policy: Project, batches: QuerySet[Batch]) -> Sample:
    """The audits as a sample that is uniformly random above every threshold.

    Raising the audit share can draw firms that a coder has already decided with suggestions in view.
    Those are mostly low scorers, so leaving out only them would flatter the model. Instead, at the
    thresholds that would accept such a firm, its batch's sample stops at that firm's sample_key number.
    """
    shares = dict(batches.values_list("pk", "audit_share"))
    acceptable = clear_of(barriers(policy))
    latest = _last_audited(policy, list(shares))
    audits = [
        each for each in audits_of(policy, latest, among=acceptable) if each.sample_key < shares[each.batch]
    ]
    decided = ~Q(filing__status__in=UNDECIDED) | Q(filing__lane=Lane.SUPERVISORS)
    drawn = Prediction.objects.filter(
        batch__in={audit.batch for audit in audits},
        basis=Basis.NEW,
        sample_key__lt=F("batch__audit_share"),
        # This bound adds nothing, but the planner can weigh it.
        sample_key__lte=max((shares[batch] for batch in latest), default=0),
    )
    answered = {audit.prediction for audit in audits}
    missed: dict[int, list[tuple[float, float]]] = defaultdict(list)
    seen = drawn.filter(acceptable).filter(decided).order_by("-score")
    for prediction, batch, sample_key, score in seen.values_list("pk", "batch", "sample_key", "score"):
        if prediction not in answered:
            missed[batch].append((sample_key, score))
    floors = [
        next((score for sample_key, score in missed[each.batch] if sample_key < each.sample_key), -1.0)
        for each in audits
    ]
    return Sample([audit.score for audit in audits], [audit.correct for audit in audits], floors)


def _last_audited(project: Project, batch_ids: list[int]) -> set[int]:
    """Those with the latest audits. They are taken whole, since coders do not answer in a random order."""
    answers = project.decisions.filter(blind=Blind.AUDIT, prediction__batch__in=batch_ids)
    return set(answers.order_by("-pk").values_list("prediction__batch", flat=True)[:ENOUGH_AUDITS])
