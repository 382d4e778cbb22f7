"""The overview's figures twice over: from the counts that are kept, and by reading every row."""

from collections import Counter
from datetime import UTC, timedelta

from reviewer.coding.queue import Queue
from reviewer.dashboard.figures import WEEKS, dashboard
from reviewer.firms.models import UNDECIDED
from reviewer.quality.agreement import confused_pairs
from reviewer.quality.audits import accepted_tally, audits_of
from reviewer.scoring.promotions import live_version

QUEUES = [(lane, sector) for lane in ("coders", "supervisors") for sector in ("", "A", "B", "C")]


def kept(project):
    project.refresh_from_db()
    figures = dashboard(project)
    return {
        "statuses": {period.pk: +counts for period, counts in figures.periods},
        "backlog": figures.backlog,
        "queues": [Queue(project, None, lane=lane, sector=sector).length for lane, sector in QUEUES],
        "reached": figures.reached,
        "audited": figures.audited,
        "weeks": figures.weeks,
        "confused": {(model, person): firms for model, person, firms in confused_pairs(project, limit=1000)},
        "outdated": figures.outdated,
        "copies": set(project.filings.values_list("pk", "identifier", "given_industry")),
    }


def recounted(project):
    project.refresh_from_db()
    related = ("period", "batch", "prediction__industry", "prediction__batch", "assignment__industry")
    filings, live = list(project.filings.select_related(*related)), live_version(project)
    waiting = [each for each in filings if each.lane]
    at_work = [each for each in filings if not each.period.closed_at]
    ranked = [each for each in at_work if each.prediction and each.prediction.basis == "new"]
    audits = [each for each in audits_of(project) if each.accepted]
    return {
        "statuses": {
            period.pk: Counter(each.status for each in filings if each.period == period)
            for period in project.periods.all()
        },
        "backlog": (
            len(waiting),
            sum(each.lane == "supervisors" for each in waiting),
            min(
                (each.batch.ranked_at for each in waiting if each.batch and each.batch.ranked_at),
                default=None,
            ),
        ),
        "queues": [
            sum(each.lane == lane and sector in ("", each.sector) for each in waiting)
            for lane, sector in QUEUES
        ],
        "reached": (len(ranked), sum(map(_accepted, ranked))),
        "audited": accepted_tally(audits),
        "weeks": [
            (monday, accepted_tally(each for each in audits if _monday(each) == monday))
            for monday in sorted(set(map(_monday, audits)))[-WEEKS:]
        ],
        "confused": Counter(
            (str(each.prediction.industry), str(each.assignment.industry))
            for each in filings
            if each.status == "reviewed" and each.prediction and each.prediction.industry
            if each.prediction.industry != each.assignment.industry
        ),
        "copies": set(project.filings.values_list("pk", "firm__identifier", "assignment__given_industry")),
        "outdated": any(
            each.status in UNDECIDED and not each.blind_answers and each.lane != "supervisors"
            for each in at_work
            if each.batch and each.batch.model_version_id != live.pk
            if project.aim == "rate" or (each.status == "queued" and each.sector)
        ),
    }


def _accepted(filing):
    cutoff = filing.prediction.batch.cutoff
    return filing.status == "auto_accepted" or (
        filing.blind == 1
        and filing.status in ("reviewed", "uncodable")
        and cutoff is not None
        and filing.prediction.score >= cutoff
        and filing.assignments.filter(source="auto_accepted").exists()
    )


def _monday(audit):
    day = audit.at.astimezone(UTC).date()
    return day - timedelta(days=day.weekday())
