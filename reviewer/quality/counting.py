"""Keeping the counts of audits and of the model's confusions true."""

from collections import Counter
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import UTC, timedelta
from typing import Any

from django.db.models import Count, F, QuerySet, Sum

from reviewer.core.counters import Counts, difference
from reviewer.firms.models import Blind, Filing, FilingQuerySet, Status
from reviewer.projects.models import Project
from reviewer.quality.audits import AUDITED_AND_ACCEPTED, Audit, audits_of
from reviewer.quality.models import AuditCount, Confusion, Finding
from reviewer.scoring.models import Batch


@contextmanager
def counting_answers(project_id: int, filings: FilingQuerySet, *, audits: bool = True) -> Iterator[None]:
    """Count what people's answers do to filings that the caller has to itself."""
    # Read now: the policy may have changed while the caller waited for its lock.
    policy = Project.objects.select_related("scheme").get(pk=project_id) if audits else None
    with (
        difference(lambda: confusions_among(filings), _add_confusions),
        difference(lambda: _findings(policy, filings), AuditCount.add) if policy else nullcontext(),
    ):
        yield


def around_decision(*, filing: Filing, audit: bool, **signal: Any) -> AbstractContextManager[None]:
    return counting_answers(filing.project_id, Filing.objects.filter(pk=filing.pk), audits=audit)


def recount_audits(project: Project, batches: QuerySet[Batch]) -> None:
    """Count anew, after a change of cut-offs or barriers. The caller has locked the project."""
    drawn = project.filings.filter(blind=Blind.AUDIT, prediction__batch__in=batches)
    # So an answer is either in before the count, or waits and is counted under the new policy.
    list(drawn.select_for_update(of=["self"], no_key=True).values_list("pk"))
    changes = _verdicts(audits_of(project, list(batches.values_list("pk", flat=True)))) + _settled(drawn)
    stored = AuditCount.objects.filter(batch__in=batches).values_list(*AuditCount.KEY).annotate(Sum("firms"))
    changes.subtract({row[:-1]: row[-1] for row in stored})
    AuditCount.add(changes)


def _findings(policy: Project, filings: FilingQuerySet) -> Counts:
    return _verdicts(audits_of(policy, filings=filings)) + _settled(filings)


def _verdicts(audits: list[Audit]) -> Counts:
    counts: Counts = Counter()
    for audit in audits:
        day = audit.at.astimezone(UTC).date()
        finding = Finding.RIGHT if audit.correct else Finding.WRONG
        counts[audit.batch, finding.value, day - timedelta(days=day.weekday())] += audit.accepted
    return counts


def _settled(filings: FilingQuerySet) -> Counts:
    settled = filings.filter(AUDITED_AND_ACCEPTED).values_list("prediction__batch").annotate(Count("pk"))
    return Counter({(batch, Finding.SETTLED.value, None): firms for batch, firms in settled})


def confusions_among(filings: FilingQuerySet) -> Counts:
    reviewed = filings.filter(status=Status.REVIEWED, prediction__industry__isnull=False)
    pairs = reviewed.exclude(assignment__industry=F("prediction__industry")).values_list(
        "project", "prediction__industry__code", "assignment__industry__code"
    )
    return Counter({row[:-1]: row[-1] for row in pairs.annotate(Count("pk"))})


def _add_confusions(changes: Counts) -> None:
    # In one order for everyone, so that two amendments cannot each wait for the other's pair.
    for (project, suggested, given), change in sorted(changes.items()):
        if change:
            pair = {"project_id": project, "suggested": suggested, "given": given}
            Confusion.objects.bulk_create([Confusion(**pair)], ignore_conflicts=True)
            Confusion.objects.filter(**pair).update(firms=F("firms") + change)
