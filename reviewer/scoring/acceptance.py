"""Which of a batch's firms are auto-accepted. Every step is one statement, whatever the batch's size."""

from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Exists, F, OuterRef, Q, Subquery, Value
from django.db.models.lookups import LessThanOrEqual
from django.utils import timezone

from classifier.selection import MIN_REFERENCE, SMALL_BATCH, accepted_count, reference_cutoff
from reviewer.firms.models import RELEASED, Assignment, Lane, Source, Status
from reviewer.formats import counted
from reviewer.scoring.models import Batch, Prediction
from reviewer.scoring.releases import may_auto_accept
from reviewer.sql import bytewise, insert_from

RECENT_SCORES = 2000
NOTHING = Q(pk__in=[])


@dataclass(frozen=True)
class Slice:
    """The top of a batch, as a condition on its predictions."""

    condition: Q
    cutoff: float | None = None
    remark: str = ""


def apply_policy(batch: Batch) -> None:
    """Bring the batch in line with its project's policy. The caller has locked the project."""
    project = batch.project
    top = top_slice(batch, project.production_rate)
    in_slice = batch.predictions.filter(top.condition)
    barriers = {
        "no usable text": Q(industry=None),
        f"a score below the floor of {project.score_floor:g}": Q(score__lt=project.score_floor),
    }
    remarks, chosen = [top.remark], in_slice
    for cause, barrier in barriers.items():
        if barred := chosen.filter(barrier).count():
            remarks.append(f"{counted(barred, 'firm')} in the top slice had {cause}.")
        chosen = chosen.exclude(barrier)
    is_chosen = Exists(chosen.filter(pk=OuterRef("prediction")))
    # Conditions on the filing itself stay out of subqueries: only then does PostgreSQL check them again
    # after waiting for a row that a coder was taking.
    filings = batch.filings.movable()
    filings.filter(~is_chosen, status=Status.AUTO_ACCEPTED).update(
        status=Status.QUEUED, lane=Lane.CODERS, assignment=None
    )
    filings.filter(is_chosen, status=Status.QUEUED).update(lane=Lane.NONE, **RELEASED)
    _accept_those_out_of_the_queue(batch)
    batch.rate_asked, batch.cutoff = project.production_rate, top.cutoff
    batch.accepted = batch.filings.filter(status=Status.AUTO_ACCEPTED).count()
    if with_people := chosen.exclude(filing__batch=batch, filing__status=Status.AUTO_ACCEPTED).count():
        remarks.append(
            f"{counted(with_people, 'firm')} in the top slice had been decided, taken or replaced."
        )
    batch.explanation = " ".join(filter(None, remarks))
    batch.save()


def top_slice(batch: Batch, rate: Decimal) -> Slice:
    if not rate:
        return Slice(NOTHING)
    if not may_auto_accept(batch.model_version):
        remark = (
            f"Model {batch.model_version} is not validated, and no supervisor has allowed it to auto-accept."
        )
        return Slice(NOTHING, remark=remark)
    if rate == 100:
        return Slice(Q(), cutoff=0)
    if batch.size < SMALL_BATCH:
        return _small_batch_slice(batch, rate)
    count = accepted_count(rate, batch.size)
    if not count:
        return Slice(NOTHING)
    firm_id = bytewise("filing__firm__identifier")
    score = batch.predictions.order_by("-score").values_list("score", flat=True)[count - 1]
    ties = (
        batch.predictions.filter(score=score)
        .order_by(firm_id)
        .values_list("filing__firm__identifier", flat=True)
    )
    last_firm = ties[count - 1 - batch.predictions.filter(score__gt=score).count()]
    return Slice(Q(score__gt=score) | Q(LessThanOrEqual(firm_id, last_firm), score=score), score)


def _small_batch_slice(batch: Batch, rate: Decimal) -> Slice:
    """A few firms ranked among themselves say nothing, so the cut-off comes from the version's other scores."""
    version = batch.model_version
    earlier = version.batches.filter(pk__lt=batch.pk, ranked_at__isnull=False)
    recent = Prediction.objects.filter(batch__in=earlier).exclude(industry=None).order_by("-pk")
    reference = [
        *version.held_out.values_list("score", flat=True),
        *recent.values_list("score", flat=True)[:RECENT_SCORES],
    ]
    small = f"The batch has under {SMALL_BATCH} firms"
    cutoff = reference_cutoff(rate, reference) if len(reference) >= MIN_REFERENCE else None
    if cutoff is None:
        return Slice(
            NOTHING, remark=f"{small}, and {counted(len(reference), 'reference score')} cannot set a cut-off."
        )
    remark = f"{small}, so its cut-off, {cutoff:.3f}, is what the rate gives on {len(reference):,} reference scores."
    return Slice(Q(score__gte=cutoff), cutoff, remark)


def _accept_those_out_of_the_queue(batch: Batch) -> None:
    filings = batch.filings.filter(status=Status.QUEUED, lane=Lane.NONE)
    newest = Subquery(Assignment.objects.filter(filing=OuterRef("pk")).order_by("-pk").values("pk")[:1])
    insert_from(
        Assignment,
        filings,
        filing_id=F("pk"),
        source=Value(Source.AUTO_ACCEPTED.value),
        industry_id=F("prediction__industry"),
        given_industry_id=F("prediction__industry"),
        document_id=F("prediction__document"),
        prediction_id=F("prediction"),
        supersedes_id=newest,
        created_at=Value(timezone.now()),
    )
    filings.update(status=Status.AUTO_ACCEPTED, assignment=newest)
