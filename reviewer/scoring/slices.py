"""Which of a batch's predictions a policy accepts. Nothing here changes anything."""

from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.db.models.lookups import LessThanOrEqual

from classifier.selection import MIN_REFERENCE, SMALL_BATCH, accepted_count, reference_cutoff
from reviewer.firms.models import Aim, Document, Filing, Project
from reviewer.formats import counted
from reviewer.scoring.models import Basis, Batch, Certificate, Prediction
from reviewer.scoring.releases import may_auto_accept
from reviewer.sql import bytewise

RECENT_SCORES = 2000
NOTHING = Q(pk__in=[])
# Not a join, which would fetch every text's row: the few with a problem have an index of their own.
PROBLEM = Q(Exists(Document.objects.filter(pk=OuterRef("document"), problem__gt="")))


@dataclass(frozen=True)
class Slice:
    """The top of a batch, as a condition on its ranked predictions."""

    condition: Q
    cutoff: float | None = None
    remark: str = ""


def barriers(policy: Project) -> dict[str, Q]:
    """What keeps a firm from being auto-accepted, whatever its rank."""
    scheme = policy.scheme
    watched = [each for code in policy.always_review for each in (code, *scheme.tree.descendants(code))]
    return {
        "no usable text": Q(industry=None),
        "no business section that could be found": PROBLEM,
        f"a score below the floor of {policy.score_floor:g}": Q(score__lt=policy.score_floor),
        "an industry that always goes to a person": Q(
            industry__in=[scheme.industry_ids[code] for code in watched]
        ),
    }


def unbarred(predictions: QuerySet[Prediction], policy: Project) -> QuerySet[Prediction]:
    for barrier in barriers(policy).values():
        predictions = predictions.exclude(barrier)
    return predictions


def top_slice(batch: Batch, policy: Project, certificate: Certificate | None = None) -> Slice:
    """``policy`` may be a project with unsaved changes, and ``certificate`` one that is not issued yet."""
    if policy.suspended:
        return Slice(NOTHING, remark="Auto-acceptance is suspended, because audits broke the target.")
    if policy.aim == Aim.ACCURACY:
        issued = batch.model_version.certificates.filter(
            target=policy.target_accuracy or 0, first_batch__lte=batch.pk
        )
        certificate = certificate or issued.order_by("pk").last()
        cutoff = certificate.cutoff if certificate else None
        return Slice(
            NOTHING if cutoff is None else Q(score__gte=cutoff), cutoff, str(certificate or "No certificate.")
        )
    if not policy.production_rate or not batch.size:
        return Slice(NOTHING)
    if not may_auto_accept(batch.model_version):
        remark = (
            f"Model {batch.model_version} is not validated, and no supervisor has allowed it to auto-accept."
        )
        return Slice(NOTHING, remark=remark)
    if policy.production_rate == 100:
        return Slice(Q(), cutoff=0)
    return (_small_batch_slice if batch.size < SMALL_BATCH else _ranked_slice)(batch, policy.production_rate)


def _ranked_slice(batch: Batch, rate: Decimal) -> Slice:
    count = accepted_count(rate, batch.size)
    if not count:
        return Slice(NOTHING)
    firm_id = bytewise("filing__identifier")
    score = batch.ranked.order_by("-score").values_list("score", flat=True)[count - 1]
    ties = batch.ranked.filter(score=score).order_by(firm_id).values_list("filing__identifier", flat=True)
    last_firm = ties[count - 1 - batch.ranked.filter(score__gt=score).count()]
    # A subquery looks up the ties alone, where a join would read every filing.
    own_id = Subquery(Filing.objects.filter(pk=OuterRef("filing")).values("identifier"))
    return Slice(
        Q(score__gt=score) | (Q(score=score) & Q(LessThanOrEqual(bytewise(own_id), last_firm))), score
    )


def _small_batch_slice(batch: Batch, rate: Decimal) -> Slice:
    """A few firms ranked among themselves say nothing, so the cut-off comes from the version's other scores."""
    version = batch.model_version
    earlier = version.batches.filter(pk__lt=batch.pk, ranked_at__isnull=False)
    recent = (
        Prediction.objects.filter(batch__in=earlier, basis=Basis.NEW).exclude(industry=None).order_by("-pk")
    )
    reference = [
        *version.held_out.values_list("score", flat=True),
        *recent.values_list("score", flat=True)[:RECENT_SCORES],
    ]
    small = f"The batch has under {SMALL_BATCH} firms to rank"
    cutoff = reference_cutoff(rate, reference) if len(reference) >= MIN_REFERENCE else None
    if cutoff is None:
        return Slice(
            NOTHING, remark=f"{small}, and {counted(len(reference), 'reference score')} cannot set a cut-off."
        )
    remark = f"{small}, so its cut-off, {cutoff:.3f}, is what the rate gives on {len(reference):,} reference scores."
    return Slice(Q(score__gte=cutoff), cutoff, remark)
