"""The state of a project's work, in figures."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple

from django.db.models import Q, Sum

from classifier.selection import Tally
from reviewer.firms.models import UNTOUCHED_BY_PEOPLE, FilingCount, Lane, Status
from reviewer.lifecycle.periods import status_counts
from reviewer.projects.models import Aim, Period, Project
from reviewer.quality.agreement import confused_pairs
from reviewer.quality.audits import audited_by_week, total
from reviewer.quality.certificates import describe
from reviewer.quality.models import Alarm, AuditCount, Finding
from reviewer.scoring.batches import rescorable
from reviewer.scoring.models import Basis, Batch, ModelVersion
from reviewer.scoring.promotions import live_version, may_auto_accept

WEEKS = 6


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
    open_audits: int
    """Auto-accepted firms that still wait for their audit."""
    certificate: str | None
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
    weeks = audited_by_week(project.batches.all())
    at_work = FilingCount.objects.filter(project=project, period__closed_at=None)
    other_versions = project.batches.exclude(model_version=live)
    latest = project.batches.filter(size__gt=0).select_related("period", "model_version").order_by("-pk")
    return Dashboard(
        periods=[PeriodCounts(period, counts[period.pk]) for period in periods],
        pending=sum(counts[each.pk][Status.PENDING] for each in periods if not each.closed_at),
        backlog=_backlog(project),
        reached=_reached(project),
        audited=total(weeks.values()),
        open_audits=at_work.filter(status=Status.AUTO_ACCEPTED, lane=Lane.CODERS).total(),
        certificate=describe(project.certificate) if project.certificate else None,
        weeks=[Week(*each) for each in weeks.items()][-WEEKS:],
        confused=confused_pairs(project),
        alarms=list(project.alarms.filter(cleared_at=None).order_by("-pk")[:5]),
        live=live,
        untrusted=live is not None and project.aim == Aim.RATE and not may_auto_accept(live),
        held_back=newest if newest and not newest.promotions.exists() else None,
        outdated=at_work.filter(UNTOUCHED_BY_PEOPLE, rescorable(project), batch__in=other_versions).total()
        > 0,
        batches=list(latest[:10]),
        classified=project.batches.exclude(ranked_at=None).exists(),
    )


def _backlog(project: Project) -> Backlog:
    waiting = FilingCount.objects.filter(project=project).exclude(lane=Lane.NONE)
    # By batch, since rows that sum to nothing do not make a batch a waiting one.
    sums = waiting.values_list("batch", "lane", "batch__ranked_at").annotate(count=Sum("firms"))
    rows = [(lane, ranked_at, count) for _, lane, ranked_at, count in sums if count]
    return Backlog(
        firms=sum(count for _, _, count in rows),
        to_adjudicate=sum(count for lane, _, count in rows if lane == Lane.SUPERVISORS),
        since=min((ranked_at for _, ranked_at, _ in rows if ranked_at), default=None),
    )


def _reached(project: Project) -> Reached:
    # Counted by filing, since a rescored one is in two batches.
    ranked = FilingCount.objects.filter(project=project, period__closed_at=None, basis=Basis.NEW).aggregate(
        ranked=Sum("firms", default=0),
        accepted=Sum("firms", filter=Q(status=Status.AUTO_ACCEPTED), default=0),
    )
    audited = AuditCount.objects.filter(
        batch__project=project, batch__period__closed_at=None, finding=Finding.SETTLED
    ).aggregate(accepted=Sum("firms", default=0))
    return Reached(ranked["ranked"], ranked["accepted"] + audited["accepted"])
