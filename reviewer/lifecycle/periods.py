"""Closing a period."""

from collections import Counter
from typing import Any

from django.db import transaction
from django.db.models import Sum
from django.utils import timezone

from classifier.selection import Tally
from reviewer.accounts.models import User
from reviewer.coding.decisions import assign, blind_answers
from reviewer.core.errors import Refusal
from reviewer.core.formatting import counted, measured
from reviewer.firms.counting import counting
from reviewer.firms.models import (
    NO_LEASE,
    UNCODED,
    UNDECIDED,
    Blind,
    Filing,
    FilingCount,
    FilingQuerySet,
    Lane,
    Status,
)
from reviewer.projects.models import Period, Project
from reviewer.projects.services import lock_project, log
from reviewer.quality.audits import audited_by_week, total
from reviewer.quality.counting import counting_answers
from reviewer.scoring.promotions import live_version


def current_period(project: Project) -> Period:
    """The earliest open period that has work in it; failing that, the latest open one."""
    periods = list(project.periods.filter(closed_at=None))
    if not periods:
        raise Refusal(f"{project} has no open period. Importing firms for a new period opens it.")
    at_work = (
        each for each in periods if each.batches.exists() or each.filings.filter(status__in=UNCODED).exists()
    )
    return next(at_work, periods[-1])


def status_counts(periods: list[Period]) -> dict[int, Counter[str]]:
    counts: dict[int, Counter[str]] = {period.pk: Counter() for period in periods}
    rows = FilingCount.objects.filter(period__in=periods).values_list("period", "status")
    for period, status, count in rows.annotate(Sum("firms")):
        counts[period][status] = count
    return counts


def closing_with(period: Period) -> list[Period]:
    """A period cannot close while an earlier one is open, so those close with it."""
    return list(period.project.periods.filter(closed_at=None, position__lte=period.position))


def with_one_blind_answer(periods: list[Period]) -> FilingQuerySet:
    """Filings with one blind answer that nobody has confirmed or overruled."""
    return Filing.objects.filter(period__in=periods, status__in=UNDECIDED, blind_answers=1)


def unfinished(periods: list[Period]) -> list[str]:
    """What closing these periods would do to each kind of unfinished firm."""
    filings = Filing.objects.filter(period__in=periods).exclude(blind_answers=1)
    outcomes = {
        "not yet scored will stay without a code": filings.filter(status=Status.PENDING),
        "in the queue will stay without a code": filings.filter(status=Status.QUEUED, lane=Lane.CODERS),
        "awaiting adjudication will not be adjudicated": filings.filter(lane=Lane.SUPERVISORS),
        "awaiting audit will keep the model's code, unchecked": filings.filter(
            status=Status.AUTO_ACCEPTED, lane=Lane.CODERS
        ),
        "with one blind answer will take that answer": with_one_blind_answer(periods),
    }
    counts = {outcome: rows.count() for outcome, rows in outcomes.items()}
    return [f"{counted(count, 'firm')} {outcome}." for outcome, count in counts.items() if count]


@transaction.atomic
def close_period(*, period: Period, user: User | None = None) -> str:
    """Freeze a period, and say what it holds. ``unfinished`` says what becomes of the rest."""
    project = period.project
    lock_project(project)
    period.refresh_from_db()
    if period.closed_at:
        raise Refusal(f"Period {period} is already closed.")
    periods = closing_with(period)
    # This waits for decisions that are being saved, which hold a share lock on their period.
    Period.objects.filter(pk__in=[each.pk for each in periods]).update(closed_at=timezone.now())
    filings = Filing.objects.filter(period__in=periods)
    with counting(filings.all), counting_answers(project.pk, filings):
        for filing in with_one_blind_answer(periods):
            assign(blind_answers(filing)[0])
        filings.exclude(lane=Lane.NONE, held_by=None).update(lane=Lane.NONE, **NO_LEASE)
    summary = "\n".join(_closed(each) for each in periods)
    log(project, summary, user)
    return summary


def next_training(project: Project) -> dict[str, Any]:
    """The next version is trained as the live one was."""
    live = live_version(project)
    return {"model": live.model, **live.settings} if live else {}


def audited(period: Period) -> Tally:
    return total(audited_by_week(period.batches.all()).values())


def unanswered_audits(period: Period) -> int:
    return period.filings.filter(blind=Blind.AUDIT, status=Status.AUTO_ACCEPTED, blind_answers=0).count()


def _closed(period: Period) -> str:
    counts, tally = status_counts([period])[period.pk], audited(period)
    coded = [
        f"{counts[each]:,} {each.label.lower()}" for each in Status if counts[each] and each not in UNCODED
    ]
    summary = f"Closed {period}: {', '.join(coded) or 'no firm coded'}."
    if uncoded := sum(counts[status] for status in UNCODED):
        summary += f" {counted(uncoded, 'unfinished firm')} left the queue without a code."
    if tally.firms:
        summary += f" Audited accuracy: {measured(tally)}."
    if unaudited := unanswered_audits(period):
        summary += f" Nobody answered {counted(unaudited, 'audit')}, so the true accuracy may be lower."
    return summary
