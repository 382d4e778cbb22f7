"""What blind audits say about the model's codes."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime
from typing import NamedTuple

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Sum

from classifier.selection import Sample, Tally
from reviewer.coding.decisions import in_effect
from reviewer.coding.models import Decision, Outcome
from reviewer.firms.models import UNDECIDED, Blind, FilingQuerySet, Lane, Project, Source
from reviewer.quality.models import AuditCount, Finding
from reviewer.scoring.models import Basis, Batch, Prediction
from reviewer.scoring.slices import unbarred

IN_THE_SLICE = Q(prediction__score__gte=F("prediction__batch__cutoff"))
ENOUGH_AUDITS = 5000
"""They measure an accuracy to about a point. Older ones would only slow each preview and certificate."""


class Audit(NamedTuple):
    batch: int
    period: int
    at: datetime
    score: float
    lottery: float
    accepted: bool
    """Whether the firm is in its batch's auto-accepted slice."""
    correct: bool


def _answers(project: Project) -> QuerySet[Decision]:
    return in_effect(project.decisions.filter(blind=Blind.AUDIT)).exclude(outcome=Outcome.SKIP)


def audits_of(policy: Project, batch_ids: set[int] | None = None) -> list[Audit]:
    """Answered audits of firms that the policy could accept, oldest first.

    The truth is the adjudicated code where there is one, and the blind answer otherwise. So a
    disagreement or a referral counts against the model until a supervisor settles it.
    """
    answers = _acceptable(policy)
    if batch_ids is not None:
        answers = answers.filter(prediction__batch__in=batch_ids)
    return _audits(policy, answers.order_by("pk"))


def accepted_audits(policy: Project, *, filings: FilingQuerySet) -> list[Audit]:
    """Those of some filings that are in their batches' auto-accepted slices."""
    return _audits(policy, _acceptable(policy).filter(IN_THE_SLICE, filing__in=filings))


def latest_accepted_audits(policy: Project, *, count: int, since: datetime | None) -> list[Audit]:
    answers = _acceptable(policy).filter(IN_THE_SLICE, Q(created_at__gt=since) if since else Q())
    return _audits(policy, answers.order_by("-pk")[:count])


def _acceptable(policy: Project) -> QuerySet[Decision]:
    predictions = Prediction.objects.filter(pk=OuterRef("prediction"))
    return _answers(policy).filter(Exists(unbarred(predictions, policy)))


def _audits(policy: Project, answers: QuerySet[Decision]) -> list[Audit]:
    # Few tables are joined, since PostgreSQL weighs the order of only eight at a time.
    rows = answers.values_list(
        "prediction__batch",
        "prediction__batch__period",
        "created_at",
        "prediction__score",
        "prediction__lottery",
        "prediction__batch__cutoff",
        "prediction__industry",
        "industry__code",
        "filing__assignment__source",
        "filing__assignment__industry",
    )
    audits = []
    for batch, period, at, score, lottery, cutoff, predicted, answered, source, settled in rows:
        given = answered and policy.scheme.rolled_up_id(answered, policy.level)
        truth = settled if source == Source.ADJUDICATOR else given
        audits.append(
            Audit(
                batch, period, at, score, lottery, cutoff is not None and score >= cutoff, truth == predicted
            )
        )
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
    thresholds that would accept such a firm, its batch's sample stops at that firm's lottery number.
    """
    shares = dict(batches.values_list("pk", "audit_share"))
    latest = _last_audited(policy, list(shares))
    audits = audits_of(policy, latest)
    decided = ~Q(filing__status__in=UNDECIDED) | Q(filing__lane=Lane.SUPERVISORS)
    drawn = Prediction.objects.filter(
        batch__in={audit.batch for audit in audits},
        basis=Basis.NEW,
        lottery__lt=F("batch__audit_share"),
        # This bound adds nothing, but the planner can weigh it.
        lottery__lte=max((shares[batch] for batch in latest), default=0),
    )
    sighted = unbarred(drawn, policy).filter(
        decided, ~Exists(_answers(policy).filter(prediction=OuterRef("pk")))
    )
    missed: dict[int, list[tuple[float, float]]] = defaultdict(list)
    for batch, lottery, score in sighted.order_by("-score").values_list("batch", "lottery", "score"):
        missed[batch].append((lottery, score))
    floors = [
        next((score for lottery, score in missed[each.batch] if lottery < each.lottery), -1.0)
        for each in audits
    ]
    return Sample([audit.score for audit in audits], [audit.correct for audit in audits], floors)


def _last_audited(project: Project, batch_ids: list[int]) -> set[int]:
    """Those with the latest audits. They are taken whole, since coders do not answer in a random order."""
    answers = project.decisions.filter(blind=Blind.AUDIT, prediction__batch__in=batch_ids)
    return set(answers.order_by("-pk").values_list("prediction__batch", flat=True)[:ENOUGH_AUDITS])
