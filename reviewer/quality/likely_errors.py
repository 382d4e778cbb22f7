"""Imported codes that the model is sure are wrong."""

from typing import NamedTuple

from reviewer.firms.models import Filing, Status
from reviewer.scoring.models import HeldOutPrediction, ModelVersion
from reviewer.scoring.predicting import SURE


class LikelyError(NamedTuple):
    filing: Filing
    prediction: HeldOutPrediction


def likely_errors(version: ModelVersion) -> list[LikelyError]:
    """Surest first. Each firm was scored by a model that had not learned its code."""
    sure_and_wrong = version.held_out.filter(correct=False, score__gte=SURE)
    doubts = sure_and_wrong.select_related("industry").order_by("-score")
    filings = (
        Filing.objects.filter(firm__in=doubts.values("firm"), assignment__isnull=False)
        .exclude(status__in=[Status.AUTO_ACCEPTED, Status.CARRIED_FORWARD])
        .select_related("firm", "period", "assignment__industry")
        .order_by("period__position")
    )
    latest = {filing.firm_id: filing for filing in filings}
    return [
        LikelyError(filing, doubt)
        for doubt in doubts
        if (filing := latest.get(doubt.firm_id)) and filing.status == Status.IMPORTED
        if filing.assignment and filing.assignment.industry_id != doubt.industry_id
    ]
