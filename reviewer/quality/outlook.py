"""What a policy would do, before it is applied."""

from dataclasses import dataclass
from decimal import Decimal
from functools import reduce
from operator import and_
from statistics import median
from typing import NamedTuple

import numpy as np
from django.db.models import Count, Exists, OuterRef, Q

from classifier.selection import MatchedSample, Sample, Tally, accepted_count
from reviewer.coding.decisions import ANSWERS
from reviewer.firms.models import LEFT_TO_THE_MODEL, Aim, FilingCount, Lane, Project
from reviewer.quality import certificates
from reviewer.quality.policy import open_batches
from reviewer.scoring.models import Batch, Certificate, ModelVersion
from reviewer.scoring.slices import NOTHING, Slice, barriers, top_slice

MIN_AUDITS = 30
MIN_POINT = 10
USUAL_SECONDS = 60
ABOVE_ALL = 2.0


class Point(NamedTuple):
    rate: float
    tally: Tally


@dataclass(frozen=True)
class Outlook:
    audited: list[Point]
    held_out: list[Point]
    """Accuracy by production rate, from each kind of evidence."""
    audits: int
    from_audits: bool
    """Whether there are audits enough for ``expected`` to rest on them."""
    rate: float
    accepted: int
    expected: Tally
    to_code: int
    seconds: float
    timed: int
    certificate: Certificate | None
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


def outlook(policy: Project, version: ModelVersion) -> Outlook:
    """``policy`` is a project with the settings to try. The counts come from the code that will apply them."""
    evidence = certificates.evidence_for(policy, version)
    audited = evidence.audits
    held = list(version.held_out.values_list("score", "correct"))
    held_scores = [score for score, _ in held]
    scores = np.sort(evidence.scores or held_scores)[::-1]
    # Coded firms often score higher than those that arrive, and would flatter every rate if taken as they are.
    held_out = MatchedSample(held_scores, [correct for _, correct in held], scores)
    certificate = (
        certificates.draft(policy, version, evidence) if policy.target_accuracy is not None else None
    )
    certified = (
        float((scores >= certificate.cutoff).mean()) if certificate and certificate.cutoff is not None else 0
    )
    rate = float(policy.production_rate) / 100 if policy.aim == Aim.RATE else certified
    accepted, to_code, cutoffs, remarks = _moves(policy, version, certificate)
    if cutoffs:
        cutoff = median(cutoffs)
    elif policy.aim == Aim.RATE:
        cutoff = _cutoff(scores, policy.production_rate)
    else:
        cutoff = certificate.cutoff if certificate and certificate.cutoff is not None else ABOVE_ALL
    if cutoffs and len(scores):
        # A small batch's cut-off can give another rate than the one asked for.
        rate = float((scores >= cutoff).mean())
    from_audits = audited.above(cutoff).firms >= MIN_AUDITS
    times = policy.decisions.filter(outcome__in=ANSWERS, seconds__isnull=False).order_by("-pk")
    seconds = [each for each in times.values_list("seconds", flat=True)[:1000] if each is not None]
    timed = len(seconds) if len(seconds) >= MIN_AUDITS else 0
    return Outlook(
        audited=_curve(audited, scores),
        held_out=_curve(held_out, scores),
        audits=len(audited),
        from_audits=from_audits,
        rate=rate,
        accepted=accepted,
        expected=(audited if from_audits else held_out).above(max(cutoff, policy.score_floor)),
        to_code=to_code,
        # The mean, with breaks cut short: a few hard firms take most of a day.
        seconds=float(np.minimum(seconds, 600).mean()) if timed else USUAL_SECONDS,
        timed=timed,
        certificate=certificate,
        certified_rate=certified,
        remarks=remarks,
    )


def _moves(
    policy: Project, version: ModelVersion, certificate: Certificate | None
) -> tuple[int, int, list[float], list[str]]:
    """The firms that would be auto-accepted, the answers left to give, and each batch's cut-off and remark."""
    accepted, cutoffs, remark = 0, [], ""
    counts = FilingCount.objects.filter(project=policy)
    to_code = counts.exclude(lane=Lane.NONE).total()
    for batch in open_batches(policy):
        covered = certificate and batch.model_version == version and batch.pk >= certificate.first_batch
        top = top_slice(batch, policy, certificate if covered else None)
        its_accepted, more = _batch_moves(batch, policy, top)
        accepted, to_code = accepted + its_accepted, to_code + more
        cutoffs += [] if top.cutoff is None else [top.cutoff]
        remark = top.remark if policy.aim == Aim.RATE else ""
    remarks = [remark] if remark else []
    if counts.filter(
        LEFT_TO_THE_MODEL, batch__in=open_batches(policy).exclude(model_version=version)
    ).total():
        remarks.append(
            f"The plot is of model {version}. The counts include firms that another version scored."
        )
    return accepted, to_code, cutoffs, remarks


def _batch_moves(batch: Batch, policy: Project, top: Slice) -> tuple[int, int]:
    """Of the firms that can move: how many would be auto-accepted, and how many more answers they would take."""
    audit, double = float(policy.audit_share) / 100, float(policy.double_share) / 100
    movable = batch.filings.movable().filter(prediction=OuterRef("pk"))
    chosen = reduce(and_, (~barrier for barrier in barriers(policy).values()), top.condition)
    doubled = Q(industry__isnull=False, lottery__gte=1 - double) if double else NOTHING
    sums = batch.ranked.filter(Exists(movable)).aggregate(
        firms=Count("pk"),
        accepted=Count("pk", filter=chosen),
        audited=Count("pk", filter=chosen & Q(lottery__lt=audit)),
        doubled=Count("pk", filter=doubled & ~chosen),
    )
    answers = sums["firms"] - sums["accepted"] + sums["audited"] + sums["doubled"]
    waiting = batch.ranked.filter(Exists(movable.filter(lane=Lane.CODERS))).count()
    return sums["accepted"], answers - waiting


def _cutoff(scores: np.ndarray, rate: Decimal) -> float:
    count = accepted_count(rate, len(scores))
    return float(scores[count - 1]) if count else ABOVE_ALL


def _curve(sample: Sample, scores: np.ndarray) -> list[Point]:
    points = (Point(step / 100, sample.above(_cutoff(scores, Decimal(step)))) for step in range(2, 101, 2))
    return [point for point in points if point.tally.firms >= MIN_POINT]
