"""Keeping ``FilingCount`` true. Whatever adds or moves filings calls one of these in its transaction."""

from collections import Counter
from collections.abc import Callable
from contextlib import AbstractContextManager

from django.db.models import Case, Count, F, Q, QuerySet, Sum, Value, When
from django.db.models.functions import Coalesce

from reviewer.core.counters import Counts, difference
from reviewer.firms.models import Filing, FilingCount, FilingQuerySet, Lane
from reviewer.projects.models import Project


def counting(filings: Callable[[], FilingQuerySet]) -> AbstractContextManager[None]:
    """Count what a block does to filings that it has locked or that it makes."""
    return difference(lambda: _summed(_grouped(filings())), FilingCount.add)


def recount(project: Project, **conditions: object) -> None:
    """Count anew filings that coders may be deciding meanwhile. The caller has locked the project."""
    scope = Q(project=project, **conditions)
    stored = FilingCount.objects.filter(scope).values_list(*FilingCount.KEY).annotate(count=-Sum("firms"))
    # In one statement, a coder's decision shows on both sides or on neither.
    FilingCount.add(_summed(_grouped(Filing.objects.filter(scope)).union(stored, all=True)))


def _grouped(filings: FilingQuerySet) -> QuerySet:
    derived = {
        "sector": Case(When(lane=Lane.NONE, then=Value("")), default=F("sector")),
        "basis": Coalesce("prediction__basis", Value("")),
    }
    key = [derived.get(name, name) for name in FilingCount.KEY]
    return filings.values_list(*key).annotate(count=Count("*"))


def _summed(rows: QuerySet) -> Counts:
    counts: Counts = Counter()
    for *key, count in rows:
        counts[tuple(key)] += int(count)
    return counts
