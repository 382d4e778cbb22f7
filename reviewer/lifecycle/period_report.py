"""What a period holds, and what closing it would do."""

from collections import Counter
from dataclasses import dataclass

from classifier.selection import Tally
from reviewer.lifecycle.periods import audited, closing_with, status_counts, unanswered_audits, unfinished
from reviewer.projects.models import Period
from reviewer.scoring.models import ModelVersion


@dataclass(frozen=True)
class PeriodReport:
    period: Period
    counts: Counter[str]
    audited: Tally
    unanswered_audits: int
    earlier: list[Period]
    """The open periods that would close with it."""
    unfinished: list[str]
    scored_by: list[ModelVersion]
    next_version: ModelVersion | None
    """The first that was trained after it closed."""


def period_report(period: Period) -> PeriodReport:
    closing, versions = closing_with(period), period.project.model_versions
    return PeriodReport(
        period=period,
        counts=status_counts([period])[period.pk],
        audited=audited(period),
        unanswered_audits=unanswered_audits(period),
        earlier=closing[:-1],
        unfinished=unfinished(closing),
        scored_by=list(versions.filter(pk__in=period.batches.values("model_version")).reverse()),
        next_version=versions.filter(created_at__gte=period.closed_at).last() if period.closed_at else None,
    )
