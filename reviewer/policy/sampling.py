"""Drawing the firms that are coded blind: audits, and double coding."""

from collections.abc import Sequence

from django.db.models import Case, Exists, Expression, F, FloatField, Min, Q, Subquery, Value, When
from django.db.models.functions import Coalesce

from reviewer.firms.models import Blind, FilingQuerySet, Lane, Status
from reviewer.policy.cutoffs import Cut, by_batch
from reviewer.policy.selecting import filings_of, movable, movable_filing, own, ranked
from reviewer.projects.models import Aim, Project
from reviewer.scoring.barriers import barriers, clear_of


def draw(project: Project, cuts: Sequence[Cut]) -> None:
    """The audit is drawn from the whole batch at one rate, accepted or not.

    A queued firm needs a coder anyway, and so the same sample measures every cut-off, with no weights and no
    redraw when the cut-off moves.
    """
    filings, scored = movable(cuts), ranked(cuts).exclude(industry=None)
    share, double = by_batch(cuts, "audit_share"), float(project.double_share) / 100

    def send_blind(filings: FilingQuerySet, kind: Blind, condition: Q, place: Expression) -> None:
        places = own(scored).annotate(place=place).values("place")
        filings.filter(Exists(own(scored.filter(condition)))).update(
            blind=kind, lane=Lane.CODERS, sector="", score=Subquery(places, output_field=FloatField())
        )

    if any(each.audit_share for each in cuts):
        if project.aim == Aim.ACCURACY:
            # The certificate waits for its audits, so they go above every score, oldest batch first.
            place = 1.0 + 1.0 / (F("sample_key") + F("batch_id"))
        else:
            # They are spread among the queued scores.
            place = by_batch(cuts, "cutoff", 1) * (1.0 - F("sample_key") / share)
        send_blind(filings, Blind.AUDIT, Q(sample_key__lt=share), place)
    if double:
        queued = filings.filter(status=Status.QUEUED, blind=Blind.NO)
        send_blind(queued, Blind.DOUBLE, Q(sample_key__gte=1 - double), (1.0 - F("sample_key")) / double)


def undraw(cuts: Sequence[Cut]) -> None:
    prediction = own(ranked(cuts))
    movable(cuts).filter(blind__gt=Blind.NO).update(
        blind=Blind.NO,
        lane=Case(When(status=Status.QUEUED, then=Value(Lane.CODERS)), default=Value(Lane.NONE)),
        score=Subquery(prediction.values("score")),
        sector=Subquery(prediction.values("sector")),
    )


def sampled_shares(project: Project, cuts: Sequence[Cut]) -> dict[int, float]:
    """By batch, the share that will be a random, blind sample once the cuts' audit shares are drawn."""
    shares = {each.batch.pk: each.audit_share for each in cuts}
    if lowered := [each for each in cuts if each.audit_share < each.batch.audit_share]:
        # A finished sample keeps its size. Of an unfinished one, the answered part may be just the easy firms.
        unanswered = filings_of(lowered).undecided().filter(blind=Blind.AUDIT)
        unfinished = set(unanswered.values_list("batch", flat=True).distinct())
        shares |= {
            each.batch.pk: each.batch.audit_share for each in lowered if each.batch.pk not in unfinished
        }
    if raised := [each for each in cuts if each.audit_share > each.batch.audit_share]:
        # The sample stops short of the first acceptable firm that a person has already seen with its suggestions.
        seen = ranked(raised).filter(
            ~movable_filing(),
            clear_of(barriers(project)),
            ~Q(filing__blind=Blind.AUDIT),
            sample_key__gte=F("batch__audit_share"),
            sample_key__lt=max(each.audit_share for each in raised),
            score__gte=Coalesce("batch__cutoff", 0.0),
        )
        for batch, sample_key in seen.values_list("batch").annotate(Min("sample_key")):
            shares[batch] = min(shares[batch], sample_key)
    return shares
