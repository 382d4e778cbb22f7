"""Where a policy cuts each batch, and how much of it is audited. Nothing here changes anything."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby

from django.db.models import Case, Expression, F, OuterRef, Q, Subquery, Value, When
from django.db.models.functions import Coalesce
from django.db.models.lookups import LessThanOrEqual

from classifier.selection import MIN_REFERENCE, SMALL_BATCH, accepted_count, reference_cutoff
from classifier.steering import trial_share
from reviewer.core.formatting import lowest_score, rate
from reviewer.core.sql import bytewise
from reviewer.firms.models import Filing
from reviewer.projects.models import Aim, Project
from reviewer.quality.certificates import Assessment, assess
from reviewer.scoring.arrivals import reference_scores
from reviewer.scoring.models import Batch
from reviewer.scoring.promotions import may_auto_accept

ABOVE_ALL = 2.0
SHARING_A_CUTOFF = 30
"""When the rate changes, this many small batches in a row get one new cut-off."""
ALONE = 5000
"""A batch of this size gets statements of its own, which the database can plan better."""


@dataclass(frozen=True)
class Cut:
    batch: Batch
    audit_share: float
    cutoff: float | None = None
    remark: str = ""
    last_tied: str | None = None
    """Where only some of the firms at the cut-off are accepted, the last of their ids."""


def cut_new(batch: Batch, assessment: Assessment | None) -> Cut:
    """There is an ``assessment`` of the earlier batches whenever the project aims at a target."""
    policy = batch.project
    automatic = assessment and policy.automatic_audit_share
    share = (
        assessment.audit_share(batch.size) if assessment and automatic else float(policy.audit_share) / 100
    )
    if policy.suspended:
        share = trial_share(batch.size) if automatic else share
        return Cut(batch, share, remark="Auto-acceptance is suspended, because audits broke the target.")
    return (
        cut_for_target(batch, policy, assessment.cutoff, share)
        if assessment
        else cut_at_rate([batch], policy)[0]
    )


def cut_open(policy: Project) -> tuple[list[Cut], Assessment | None]:
    """Every batch of the open periods. ``policy`` may be a project with unsaved changes."""
    batches = list(policy.batches.open().select_related("model_version"))
    if policy.aim == Aim.RATE:
        return cut_at_rate(batches, policy), None
    assessment = assess(
        policy, reconsider=any(each.target_asked != policy.target_accuracy for each in batches)
    )
    certificate, movable = (
        assessment.certificate,
        {each.pk for each in assessment.batches[assessment.earliest :]},
    )
    cutoffs: dict[int, float | None] = {}
    for batch in batches:
        certified = certificate and batch.pk >= certificate.first_batch
        if certified and assessment.new_cutoff is not None:
            cutoffs[batch.pk] = assessment.new_cutoff
        elif (
            certificate
            and certified
            and (assessment.cutoff is not None or batch.pk <= (certificate.last_batch or 0))
        ):
            cutoffs[batch.pk] = batch.cutoff
        else:
            # A batch that an earlier certificate for this target accepted stays as it is.
            earlier = batch.pk not in movable or (certificate and not certified)
            cutoffs[batch.pk] = (
                batch.cutoff if earlier and batch.target_asked == policy.target_accuracy else None
            )
    on_trial = trial_share(sum(each.size for each in batches if cutoffs[each.pk] is None))

    def share(batch: Batch) -> float:
        if not policy.automatic_audit_share:
            return float(policy.audit_share) / 100
        return max(batch.audit_share, on_trial if cutoffs[batch.pk] is None else 0)

    return [cut_for_target(each, policy, cutoffs[each.pk], share(each)) for each in batches], assessment


def cut_for_target(batch: Batch, policy: Project, cutoff: float | None, share: float) -> Cut:
    target = rate(policy.target_accuracy or 0)
    if cutoff is None:
        return Cut(
            batch, share, remark=f"Audits do not certify {target} yet, so every firm goes to a person."
        )
    return Cut(
        batch, share, cutoff, f"To keep {target} right, we accepted scores from {lowest_score(cutoff)}."
    )


def cut_at_rate(batches: Sequence[Batch], policy: Project) -> list[Cut]:
    asked, share, cuts = policy.production_rate, float(policy.audit_share) / 100, []
    for version, group in groupby(batches, lambda batch: batch.model_version):
        its_batches = list(group)
        if not asked:
            cuts += [Cut(each, share) for each in its_batches]
        elif not may_auto_accept(version):
            remark = f"Model {version} is not validated, and no supervisor has allowed it to auto-accept."
            cuts += [Cut(each, share, remark=remark) for each in its_batches]
        elif asked == 100:
            cuts += [Cut(each, share, cutoff=0) for each in its_batches]
        else:
            cuts += [_cut_by_rank(each, asked, share) for each in its_batches if each.size >= SMALL_BATCH]
            small = [each for each in its_batches if each.size < SMALL_BATCH]
            for start in range(0, len(small), SHARING_A_CUTOFF):
                cuts += _cut_small(small[start : start + SHARING_A_CUTOFF], policy, share)
    return sorted(cuts, key=lambda cut: cut.batch.pk)


def _cut_by_rank(batch: Batch, asked: Decimal, share: float) -> Cut:
    count = accepted_count(asked, batch.size)
    if not count:
        return Cut(batch, share)
    score, following = batch.ranked.order_by("-score").values_list("score", flat=True)[count - 1 : count + 1]
    if following < score:
        return Cut(batch, share, score)
    ties = batch.ranked.filter(score=score).order_by(bytewise("filing__identifier"))
    last_tied = ties.values_list("filing__identifier", flat=True)[
        count - 1 - batch.ranked.filter(score__gt=score).count()
    ]
    return Cut(batch, share, score, last_tied=last_tied)


def _cut_small(batches: Sequence[Batch], policy: Project, share: float) -> Iterator[Cut]:
    """A few firms ranked among themselves say nothing, so the cut-off comes from the recent arrivals."""
    asked, last = policy.production_rate, batches[-1]
    kept = {each.pk: each.cutoff for each in batches if each.rate_asked == asked and each.cutoff is not None}
    reference = (
        []
        if len(kept) == len(batches)
        else reference_scores(last.model_version, policy.batches.filter(pk__lt=last.pk))
    )
    new_cutoff = reference_cutoff(asked, reference) if len(reference) >= MIN_REFERENCE else None
    for batch in batches:
        cutoff = kept.get(batch.pk, new_cutoff)
        if cutoff is None:
            remark = f"This batch has under {SMALL_BATCH} firms, and too few came before it to set a cut-off."
        else:
            remark = (
                f"This batch has under {SMALL_BATCH} firms, so we accepted scores from {lowest_score(cutoff)}. "
                f"That accepts about {rate(asked)} of your recent firms."
            )
        yield Cut(batch, share, cutoff, remark)


def in_groups(cuts: Sequence[Cut]) -> list[list[Cut]]:
    """Cuts that one statement can serve."""
    together = [each for each in cuts if each.batch.size < ALONE]
    return [[each] for each in cuts if each.batch.size >= ALONE] + ([together] if together else [])


def in_slice(cuts: Sequence[Cut]) -> Q:
    """In a query of these batches' predictions, those that are accepted unless something bars them."""
    cutoff = by_batch(cuts, "cutoff", ABOVE_ALL)
    tied = [
        When(batch=each.batch.pk, then=Value(each.last_tied)) for each in cuts if each.last_tied is not None
    ]
    if not tied:
        return Q(score__gte=cutoff)
    # A subquery looks up the ties alone, where a join would read every filing.
    own_id = Subquery(Filing.objects.filter(pk=OuterRef("filing")).values("identifier"))
    in_time = LessThanOrEqual(bytewise(own_id), Case(*tied, default=own_id))
    return Q(score__gt=cutoff) | (Q(score=cutoff) & Q(in_time))


def by_batch(cuts: Sequence[Cut], field: str, otherwise: float = 0) -> Expression:
    """In a query of predictions, a field of their batch's cut. Those that are saved are read from the batch."""
    values = [otherwise if (value := getattr(each, field)) is None else float(value) for each in cuts]
    if len(set(values)) == 1:
        return Value(values[0])
    unsaved = defaultdict(list)
    for cut, value in zip(cuts, values, strict=True):
        if getattr(cut, field) != getattr(cut.batch, field):
            unsaved[value].append(cut.batch.pk)
    cases = (When(batch__in=ids, then=Value(value)) for value, ids in unsaved.items())
    return Case(*cases, default=Coalesce(F(f"batch__{field}"), Value(float(otherwise))))
