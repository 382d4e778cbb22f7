"""Where a policy cuts each batch, and how much of it is audited. Nothing here changes anything."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby

from django.db.models import Case, Expression, F, OuterRef, Q, Subquery, Value, When
from django.db.models.functions import Coalesce, Floor
from django.db.models.lookups import LessThan, LessThanOrEqual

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
    """Where a large batch accepts only some of the firms at the cut-off, the last of their ids."""
    tied_share: float = 1
    """Where a small batch does, the chance that each has."""


def cut_new(batch: Batch, assessment: Assessment | None) -> Cut:
    """There is an ``assessment`` of the earlier batches whenever the project aims at a target."""
    policy = batch.project
    share = float(policy.audit_share) / 100
    if assessment and policy.automatic_audit_share:
        share = trial_share(batch.size) if policy.suspended else assessment.audit_share(batch.size)
    if policy.suspended:
        return Cut(batch, share, remark="Auto-acceptance is suspended, because audits broke the target.")
    if assessment:
        return cut_for_target(batch, policy, assessment.cutoff, share)
    return cut_at_rate([batch], policy)[0]


def cut_open(policy: Project) -> tuple[list[Cut], Assessment | None]:
    """Every batch of the open periods. ``policy`` may be a project with unsaved changes."""
    batches = list(policy.batches.open().select_related("model_version", "replaces"))
    if policy.aim == Aim.RATE:
        return cut_at_rate(batches, policy), None
    assessment = assess(policy, reapplying=True)
    cutoffs = {batch.pk: _certified_cutoff(batch, policy, assessment) for batch in batches}
    on_trial = trial_share(sum(each.size for each in batches if cutoffs[each.pk] is None))

    def share(batch: Batch) -> float:
        if not policy.automatic_audit_share:
            return float(policy.audit_share) / 100
        return max(batch.audit_share, on_trial if cutoffs[batch.pk] is None else 0)

    return [cut_for_target(each, policy, cutoffs[each.pk], share(each)) for each in batches], assessment


def _certified_cutoff(batch: Batch, policy: Project, assessment: Assessment) -> float | None:
    certificate, movable = assessment.certificate, assessment.batches[assessment.earliest :][:1]
    if certificate and batch.pk >= certificate.first_batch:
        if assessment.new_cutoff is not None:
            return assessment.new_cutoff
        paused = assessment.cutoff is None
        return None if paused and batch.pk > (certificate.last_batch or 0) else batch.cutoff
    # A batch that an earlier certificate for this target accepted stays as it is.
    earlier = certificate or not movable or batch.pk < movable[0].pk
    return batch.cutoff if earlier and batch.target_asked == policy.target_accuracy else None


def cut_for_target(batch: Batch, policy: Project, cutoff: float | None, share: float) -> Cut:
    target = rate(policy.target_accuracy or 0)
    if cutoff is None:
        remark = (
            f"Audits do not certify the target of {target} for this batch, so every firm goes to a person."
        )
    else:
        remark = f"Scores from {lowest_score(cutoff)} were accepted, to meet the target accuracy of {target}."
    return Cut(batch, share, cutoff, remark)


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
            cuts += [_cut_by_rank(each, asked, share) for each in its_batches if each.ranks_itself]
            small = [each for each in its_batches if not each.ranks_itself]
            for start in range(0, len(small), SHARING_A_CUTOFF):
                cuts += _cut_small(small[start : start + SHARING_A_CUTOFF], policy, share)
    return sorted(cuts, key=lambda cut: cut.batch.pk)


def _cut_by_rank(batch: Batch, asked: Decimal, share: float) -> Cut:
    count = accepted_count(asked, batch.size)
    if batch.replaces:
        # People may have taken the hard firms meanwhile, so accept as many as the rate first did of these.
        first = [_cut_by_rank(batch.replaces, asked, share)]
        count = batch.replaces.ranked.filter(
            in_slice(first), filing__in=batch.ranked.values("filing")
        ).count()
    if not count:
        return Cut(batch, share)
    scores = batch.ranked.order_by("-score").values_list("score", flat=True)
    score, *following = scores[count - 1 : count + 1]
    if following != [score]:
        return Cut(batch, share, score)
    ties = batch.ranked.filter(score=score).order_by(bytewise("filing__identifier"))
    above = batch.ranked.filter(score__gt=score).count()
    last_tied = ties.values_list("filing__identifier", flat=True)[count - 1 - above]
    return Cut(batch, share, score, last_tied=last_tied)


def _cut_small(batches: Sequence[Batch], policy: Project, share: float) -> Iterator[Cut]:
    """A few firms ranked among themselves say nothing, so the cut-off comes from the recent arrivals."""
    asked, last = policy.production_rate, batches[-1]
    kept = {
        each.pk: (each.cutoff, each.tied_share)
        for each in batches
        if each.rate_asked == asked and each.cutoff is not None
    }
    new: tuple[float | None, float] = None, 1
    if len(kept) < len(batches):
        reference = reference_scores(last.model_version, last.earlier_batches)
        if len(reference) >= MIN_REFERENCE:
            new = reference_cutoff(asked, reference)
    for batch in batches:
        cutoff, tied_share = kept.get(batch.pk, new)
        small = batch.size < SMALL_BATCH
        why = f"This batch has under {SMALL_BATCH} firms" if small else "This batch was rescored"
        if cutoff is None:
            remark = f"{why}, and too few firms came before it to set a cut-off."
        else:
            remark = (
                f"{why}, so firms with a score of {lowest_score(cutoff)} or more were accepted. "
                f"In this project, about {rate(asked)} of firms usually score that high."
            )
        yield Cut(batch, share, cutoff, remark, tied_share=tied_share)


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
    tie_breaks = []
    if tied:
        # A subquery looks up the ties alone, where a join would read every filing.
        own_id = Subquery(Filing.objects.filter(pk=OuterRef("filing")).values("identifier"))
        tie_breaks.append(Q(LessThanOrEqual(bytewise(own_id), Case(*tied, default=own_id))))
    if any(each.tied_share < 1 for each in cuts):
        # The key's later digits have nothing to do with whether the firm is audited.
        digits = F("sample_key") * 100_000
        tie_breaks.append(Q(LessThan(digits - Floor(digits), by_batch(cuts, "tied_share"))))
    return Q(score__gt=cutoff) | Q(*tie_breaks, score=cutoff) if tie_breaks else Q(score__gte=cutoff)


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
