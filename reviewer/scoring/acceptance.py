"""Moving a batch's filings to where the policy wants them. Each step is one statement, whatever the size.

Conditions on the filing itself stay out of subqueries: only then does PostgreSQL check them again after
waiting for a row that a coder was taking.
"""

from django.db.models import Case, Count, Exists, F, Max, OuterRef, Q, QuerySet, Subquery, Value, When
from django.utils import timezone

from reviewer.firms.counting import recount
from reviewer.firms.models import (
    RELEASED,
    UNASSIGNED,
    Aim,
    Assignment,
    Blind,
    Filing,
    FilingQuerySet,
    Lane,
    Source,
    Status,
    newest_assignment,
)
from reviewer.formats import counted
from reviewer.scoring.models import Basis, Batch, Prediction
from reviewer.scoring.slices import Slice, barriers, top_slice, unbarred
from reviewer.sql import analyse, insert_from

LARGE = 1000
"""From this size, plans that take a batch for empty because it is new cost more than fresh statistics do."""
STATE = ("period_id", "batch_id", "status", "lane", "blind", "prediction_id", "given_industry_id")
AUDITED_AND_ACCEPTED = Q(
    Exists(Assignment.objects.filter(filing=OuterRef("pk"), source=Source.AUTO_ACCEPTED)),
    blind=Blind.AUDIT,
    status__in=[Status.REVIEWED, Status.UNCODABLE],
    prediction__score__gte=F("prediction__batch__cutoff"),
)
"""An audit does not lower the rate reached: these filings were accepted, and then checked."""


def own(predictions: QuerySet[Prediction]) -> QuerySet[Prediction]:
    """In a query of filings, each one's current prediction, if it is among these."""
    return predictions.filter(pk=OuterRef("prediction"))


def prediction_in(batch: Batch) -> QuerySet[Prediction]:
    """In a query of filings, what the batch predicts for each."""
    # The sum hides the index on the batch. PostgreSQL takes a new batch for empty, and would read all of its
    # predictions once for each filing.
    predictions = Prediction.objects.alias(its_batch=F("batch_id") + 0)
    return predictions.filter(filing=OuterRef("pk"), its_batch=batch.pk)


def admit(batch: Batch) -> None:
    """Give the filings their new predictions, and apply the policy in the same write."""
    project = batch.project
    for basis, source in ((Basis.KEPT, Source.CARRIED_FORWARD), (Basis.CHOSEN, Source.AUTO_ACCEPTED)):
        if (settled := batch.predictions.filter(basis=basis)).exists():
            _settle(batch, settled, source)
    top = top_slice(batch, project)
    _settle(batch, unbarred(batch.ranked.filter(top.condition), project), Source.AUTO_ACCEPTED)
    rest = batch.filings.undecided().filter(
        Exists(prediction_in(batch)), ~Exists(own(batch.predictions.all()))
    )
    rest.update(status=Status.QUEUED, lane=Lane.CODERS, **UNASSIGNED, **_predicted(batch))
    if batch.predictions.count() >= LARGE:
        analyse(Filing, *STATE)
    _undraw(batch)
    _draw_and_count(batch, top)


def apply_policy(batch: Batch) -> None:
    """Bring the batch in line with its project's policy. The caller has locked the project."""
    top = top_slice(batch, batch.project)
    chosen = unbarred(batch.ranked.filter(top.condition), batch.project)
    _undraw(batch)
    _movable(batch).filter(~Exists(own(chosen)), status=Status.AUTO_ACCEPTED).update(
        status=Status.QUEUED, lane=Lane.CODERS, **UNASSIGNED
    )
    _settle(batch, chosen, Source.AUTO_ACCEPTED, status=Status.QUEUED)
    _draw_and_count(batch, top)


def _movable(batch: Batch) -> FilingQuerySet:
    return batch.filings.movable().filter(Exists(own(batch.ranked)))


def _draw_and_count(batch: Batch, top: Slice) -> None:
    project = batch.project
    batch.rate_asked, batch.cutoff = project.production_rate if project.aim == Aim.RATE else None, top.cutoff
    _draw(batch)
    # The outcome reads the new cut-off from the batch's row.
    batch.save()
    record_outcome(batch, top)
    recount(project, batch=batch)


def record_outcome(batch: Batch, top: Slice) -> None:
    batch.accepted, remarks = _outcome(batch, top)
    batch.explanation = " ".join(filter(None, [top.remark, *remarks]))
    batch.save()


def _outcome(batch: Batch, top: Slice) -> tuple[int, list[str]]:
    """How many firms of the top slice stand accepted, and a sentence for each cause that keeps others out."""
    audited = Filing.objects.filter(AUDITED_AND_ACCEPTED, pk=OuterRef("filing"))
    accepted = Q(filing__status=Status.AUTO_ACCEPTED) | (Q(filing__blind=Blind.AUDIT) & Q(Exists(audited)))
    fates = barriers(batch.project) | {"": Q(accepted, filing__batch=batch)}
    elsewhere = "been decided, taken or replaced"
    fate = Case(*(When(test, then=Value(name)) for name, test in fates.items()), default=Value(elsewhere))
    counts = dict(batch.ranked.filter(top.condition).values_list(fate).annotate(Count("pk")))
    return counts.get("", 0), [
        f"{counted(counts[cause], 'firm')} in the top slice had {cause}."
        for cause in (*fates, elsewhere)
        if cause and cause in counts
    ]


def _predicted(batch: Batch) -> dict[str, Subquery]:
    columns = {"prediction": "pk", "score": "score", "sector": "sector"}
    return {field: Subquery(prediction_in(batch).values(column)) for field, column in columns.items()}


def _settle(batch: Batch, predictions: QuerySet[Prediction], source: Source, **conditions: str) -> None:
    carried = source == Source.CARRIED_FORWARD
    last = Assignment.objects.aggregate(last=Max("pk", default=0))["last"]
    insert_from(
        Assignment,
        batch.filings.movable().filter(predictions__in=predictions, **conditions),
        filing_id=F("pk"),
        source=Value(source.value),
        industry_id=F("predictions__standing__industry" if carried else "predictions__industry"),
        given_industry_id=F("predictions__standing__given_industry" if carried else "predictions__industry"),
        carried_from_id=F("predictions__standing"),
        document_id=F("predictions__document"),
        prediction_id=F("predictions"),
        supersedes_id=newest_assignment()["assignment"],
        created_at=Value(timezone.now()),
    )
    # Just those that were locked and given a code: others may have come free since.
    given = Assignment.objects.filter(pk__gt=last, source=source).values("filing")
    batch.filings.filter(pk__in=given).update(
        status=Status(source.value), lane=Lane.NONE, **newest_assignment(), **_predicted(batch), **RELEASED
    )


def _undraw(batch: Batch) -> None:
    prediction = own(batch.predictions.all())
    _movable(batch).filter(blind__gt=Blind.NO).update(
        blind=Blind.NO,
        lane=Case(When(status=Status.QUEUED, then=Value(Lane.CODERS)), default=Value(Lane.NONE)),
        score=Subquery(prediction.values("score")),
        sector=Subquery(prediction.values("sector")),
    )


def _draw(batch: Batch) -> None:
    """Draw the blind samples.

    The audit is drawn from the whole batch at one rate, accepted or not. A queued firm needs a coder
    anyway, and so the same sample measures every cut-off, with no weights and no redraw when the rate moves.
    """
    project, filings = batch.project, _movable(batch)
    audit, double = float(project.audit_share) / 100, float(project.double_share) / 100
    scored = batch.ranked.exclude(industry=None)
    lottery = Subquery(own(scored).values("lottery"))
    blind = {"lane": Lane.CODERS, "sector": ""}
    if audit:
        # Audits are spread among the queued scores. Under a target nothing is accepted until they are in,
        # so there they go first.
        highest, lowest = (2.0, 1.0) if project.aim == Aim.ACCURACY else (batch.cutoff or 1.0, 0.0)
        place = Value(highest) - lottery * Value((highest - lowest) / audit)
        filings.filter(Exists(own(scored.filter(lottery__lt=audit)))).update(
            blind=Blind.AUDIT, score=place, **blind
        )
        batch.audit_share = max(batch.audit_share, audit)
    if double:
        drawn = filings.filter(Exists(own(scored.filter(lottery__gte=1 - double))), status=Status.QUEUED)
        drawn.update(blind=Blind.DOUBLE, score=(Value(1.0) - lottery) / Value(double), **blind)
