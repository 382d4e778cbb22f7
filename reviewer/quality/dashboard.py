"""The state of a project's work, in figures."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import NamedTuple

from django.db.models import Count, F, Min, Q
from django.utils import timezone

from classifier.selection import Tally
from reviewer.firms.models import Blind, Filing, Lane, Period, Project, Source, Status
from reviewer.quality.agreement import confused_pairs
from reviewer.quality.audits import Audit, accepted_tally, audits_of
from reviewer.quality.models import Alarm
from reviewer.quality.periods import status_counts
from reviewer.scoring.models import Basis, Batch, ModelVersion
from reviewer.scoring.releases import live_version, may_auto_accept

WEEKS = 6
AUDITED_AND_ACCEPTED = Q(
    blind=Blind.AUDIT,
    assignment__supersedes__source=Source.AUTO_ACCEPTED,
    prediction__score__gte=F("batch__cutoff"),
)


class PeriodCounts(NamedTuple):
    period: Period
    counts: Counter[str]
    """Filings by status."""


class Backlog(NamedTuple):
    firms: int
    to_adjudicate: int
    since: datetime | None


class Reached(NamedTuple):
    """The ranked firms of open periods, and how many of them were auto-accepted."""

    firms: int
    accepted: int

    @property
    def rate(self) -> float | None:
        return self.accepted / self.firms if self.firms else None


class Week(NamedTuple):
    monday: date
    tally: Tally


@dataclass(frozen=True)
class Dashboard:
    periods: list[PeriodCounts]
    """Latest first."""
    pending: int
    backlog: Backlog
    reached: Reached
    audited: Tally
    weeks: list[Week]
    """Audited accuracy in the latest weeks that had audits, earliest first."""
    confused: list[tuple[str, str, int]]
    """The model's industry, a person's, and the number of firms."""
    alarms: list[Alarm]
    live: ModelVersion | None
    untrusted: bool
    """Whether the live version may not auto-accept."""
    held_back: ModelVersion | None
    """The newest version, if it never went live."""
    outdated: bool
    """Whether undecided firms were scored by a version that is no longer live."""
    batches: list[Batch]
    classified: bool


def dashboard(project: Project) -> Dashboard:
    periods = list(project.periods.reverse())
    counts, live, newest = status_counts(periods), live_version(project), project.model_versions.first()
    waiting = project.filings.filter(lane__in=[Lane.CODERS, Lane.SUPERVISORS])
    audits = audits_of(project)
    at_work = Filing.objects.filter(period__in=[each for each in periods if not each.closed_at])
    # Counted by filing, since a rescored one is in two batches.
    reached = at_work.filter(prediction__basis=Basis.NEW).aggregate(
        firms=Count("pk"), accepted=Count("pk", filter=Q(status=Status.AUTO_ACCEPTED) | AUDITED_AND_ACCEPTED)
    )
    backlog = waiting.aggregate(
        firms=Count("pk"),
        to_adjudicate=Count("pk", filter=Q(lane=Lane.SUPERVISORS)),
        since=Min("batch__ranked_at"),
    )
    latest = project.batches.filter(size__gt=0).select_related("period", "model_version").order_by("-pk")
    return Dashboard(
        periods=[PeriodCounts(period, counts[period.pk]) for period in periods],
        pending=sum(counts[each.pk][Status.PENDING] for each in periods if not each.closed_at),
        backlog=Backlog(**backlog),
        reached=Reached(**reached),
        audited=accepted_tally(audits),
        weeks=_weekly(audits),
        confused=confused_pairs(project),
        alarms=list(project.alarms.filter(cleared_at=None).order_by("-pk")[:5]),
        live=live,
        untrusted=live is not None and not may_auto_accept(live),
        held_back=newest if newest and not newest.releases.exists() else None,
        outdated=at_work.undecided().filter(batch__in=project.batches.exclude(model_version=live)).exists(),
        batches=list(latest[:10]),
        classified=project.batches.exclude(ranked_at=None).exists(),
    )


def _weekly(audits: list[Audit]) -> list[Week]:
    weeks: dict[date, list[Audit]] = defaultdict(list)
    for audit in audits:
        if audit.accepted:
            day = timezone.localdate(audit.at)
            weeks[day - timedelta(days=day.weekday())].append(audit)
    return [Week(monday, accepted_tally(weeks[monday])) for monday in sorted(weeks)[-WEEKS:]]
