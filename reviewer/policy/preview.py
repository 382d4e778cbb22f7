"""What a policy would do, before it is applied."""

from dataclasses import dataclass
from decimal import Decimal
from statistics import median
from typing import NamedTuple

import numpy as np
from django.db.models import Count, F, Q

from classifier.selection import MatchedSample, Sample, Tally, accepted_count
from reviewer.coding.decisions import ANSWERS
from reviewer.firms.models import UNTOUCHED_BY_PEOPLE, FilingCount, Lane, Status
from reviewer.policy.cutoffs import ABOVE_ALL, Cut, by_batch, cut_open, in_groups, in_slice
from reviewer.policy.forecast import Forecast, forecast
from reviewer.policy.selecting import movable_filing, ranked
from reviewer.projects.models import Aim, Project
from reviewer.quality import certificates
from reviewer.quality.audits import audit_sample
from reviewer.quality.drift import since_last_shift
from reviewer.scoring.arrivals import reference_scores
from reviewer.scoring.barriers import barriers, clear_of
from reviewer.scoring.models import ModelVersion

MIN_AUDITS = 30
MIN_POINT = 10
USUAL_SECONDS = 60
RECENT_BATCHES = 30


class Point(NamedTuple):
    rate: float
    tally: Tally


@dataclass(frozen=True)
class PolicyPreview:
    audited: list[Point]
    held_out: list[Point]
    """Accuracy by production rate, from each kind of evidence."""
    audits: int
    from_audits: bool
    """Whether there are audits enough for ``expected`` to rest on them."""
    rate: float
    accepted: int
    reopened: int
    """The auto-accepted firms that would go back to the queue."""
    expected: Tally
    to_code: int
    seconds: float
    timed: int
    certificate: str | None
    """What is certified for the target or, failing that, how long it may take."""
    nights_to_certify: int | None
    certified_rate: float
    remarks: list[str]

    @property
    def errors(self) -> tuple[int, int, int] | None:
        """The errors to expect among the auto-accepted firms: the estimate, the fewest and the most."""
        if self.expected.accuracy is None or not self.accepted:
            return None
        low, high = self.expected.interval
        estimate, fewest, most = (
            round(self.accepted * (1 - each)) for each in (self.expected.accuracy, high, low)
        )
        return estimate, fewest, most

    @property
    def hours(self) -> float:
        return self.to_code * self.seconds / 3600


def preview_policy(
    policy: Project, version: ModelVersion, *, new_batches_only: bool = False
) -> PolicyPreview:
    """``policy`` is a project with the settings to try. The counts come from the code that will apply them."""
    batches = since_last_shift(policy)
    # What people left of a batch is mostly its easy firms, and must not stand for a whole one.
    audited = audit_sample(policy, batches.filter(rescored=False))
    held = list(version.held_out.values_list("score", "correct"))
    scores = np.sort(reference_scores(version, batches))[::-1]
    # Coded firms do not score like those that arrive, and would distort every rate if taken as they are.
    held_out = MatchedSample([score for score, _ in held], [correct for _, correct in held], scores)
    cuts, assessment = ([], None) if new_batches_only else cut_open(policy)
    certificate, wait, certified = None, Forecast(None, None), 0.0
    if policy.target_accuracy is not None:
        reapplying = policy.aim == Aim.RATE and not new_batches_only
        assessment = assessment or certificates.assess(policy, reapplying=reapplying)
        if assessment.cutoff is None:
            wait = forecast(policy, assessment, cuts, scores, audited if len(audited) >= 100 else held_out)
        else:
            certified = float((scores >= assessment.cutoff).mean()) if len(scores) else 0
        issued = certificates.describe(assessment.certificate) if assessment.certificate else None
        certificate = " ".join(filter(None, [issued, wait.text]))
    accepted, reopened, to_code = _moves(policy, cuts)
    cutoffs = [each.cutoff for each in cuts if each.cutoff is not None][-RECENT_BATCHES:]
    if cutoffs:
        cutoff = median(cutoffs)
    elif policy.aim == Aim.RATE:
        cutoff = _cutoff(scores, policy.production_rate)
    else:
        cutoff = ABOVE_ALL if assessment is None or assessment.cutoff is None else assessment.cutoff
    # A small batch's cut-off can give another rate than the one asked for.
    rate = float((scores >= cutoff).mean()) if len(scores) else 0
    from_audits = audited.above(cutoff).firms >= MIN_AUDITS
    times = policy.decisions.filter(outcome__in=ANSWERS, seconds__isnull=False).order_by("-pk")
    seconds = [each for each in times.values_list("seconds", flat=True)[:1000] if each is not None]
    timed = len(seconds) if len(seconds) >= MIN_AUDITS else 0
    return PolicyPreview(
        audited=_curve(audited, scores),
        held_out=_curve(held_out, scores),
        audits=len(audited),
        from_audits=from_audits,
        rate=rate,
        accepted=accepted,
        reopened=reopened,
        expected=(audited if from_audits else held_out).above(max(cutoff, policy.score_floor)),
        to_code=to_code,
        # The mean, with breaks cut short: a few hard firms take most of a day.
        seconds=float(np.minimum(seconds, 600).mean()) if timed else USUAL_SECONDS,
        timed=timed,
        certificate=certificate,
        nights_to_certify=wait.nights,
        certified_rate=certified,
        remarks=_remarks(policy, version, cuts),
    )


def _moves(policy: Project, cuts: list[Cut]) -> tuple[int, int, int]:
    """Of the firms that can move: those that would be auto-accepted or reopened, and the answers left to give."""
    accepted, reopened, double = 0, 0, float(policy.double_share) / 100
    to_code = FilingCount.objects.filter(project=policy).exclude(lane=Lane.NONE).total()
    for group in in_groups(cuts):
        firms = ranked(group).filter(movable_filing(), filing__prediction=F("pk"), filing__batch=F("batch"))
        chosen = in_slice(group) & clear_of(barriers(policy))
        audited = Q(sample_key__lt=by_batch(group, "audit_share"))
        doubled = Q(industry__isnull=False, sample_key__gte=1 - double)
        sums = firms.aggregate(
            firms=Count("pk"),
            accepted=Count("pk", filter=chosen),
            reopened=Count("pk", filter=Q(filing__status=Status.AUTO_ACCEPTED) & ~chosen),
            audited=Count("pk", filter=chosen & audited),
            doubled=Count("pk", filter=doubled & ~audited & ~chosen),
            waiting=Count("pk", filter=Q(filing__lane=Lane.CODERS)),
        )
        accepted, reopened = accepted + sums["accepted"], reopened + sums["reopened"]
        to_code += sums["firms"] - sums["accepted"] + sums["audited"] + sums["doubled"] - sums["waiting"]
    return accepted, reopened, to_code


def _remarks(policy: Project, version: ModelVersion, cuts: list[Cut]) -> list[str]:
    remarks = [cuts[-1].remark] if cuts and cuts[-1].remark and policy.aim == Aim.RATE else []
    others = [each.batch.pk for each in cuts if each.batch.model_version_id != version.pk]
    if FilingCount.objects.filter(UNTOUCHED_BY_PEOPLE, batch__in=others).total():
        remarks.append(
            f"The plot is of model {version}. The counts include firms that another version scored."
        )
    return remarks


def _cutoff(scores: np.ndarray, rate: Decimal) -> float:
    count = accepted_count(rate, len(scores))
    return float(scores[count - 1]) if count else ABOVE_ALL


def _curve(sample: Sample, scores: np.ndarray) -> list[Point]:
    points = (Point(step / 100, sample.above(_cutoff(scores, Decimal(step)))) for step in range(2, 101, 2))
    return [point for point in points if point.tally.firms >= MIN_POINT]
