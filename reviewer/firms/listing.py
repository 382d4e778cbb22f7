"""Search and filter a project's firms, a page at a time."""

import re
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from django.db import connection
from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, Sum, Value, When
from django.db.models.functions import Concat

from reviewer.core.errors import Refusal
from reviewer.firms.models import Filing, FilingCount, FilingQuerySet
from reviewer.projects.models import Project

PAGE = 50
RARE = 1000
"""A code is rare if at most this many filings have it."""
NEAR, NEAR_AMONG_FEW = 50_000, 500
"""How many firms a filtered search scans in id order or, if few have the status, how many such filings."""
IDENTIFIER = F("identifier")


class ListedFirm(NamedTuple):
    pk: int
    identifier: str
    name: str
    period: str
    """The latest period in which the firm has a filing that passes the filters."""
    blind: bool
    filings: list[Filing]
    """The filings that pass the filters, latest first. A firm that is being coded blind shows none."""


class Page(NamedTuple):
    firms: list[ListedFirm]
    after: str
    """Pass this as ``after`` to get the next page. It is empty on the last page."""


def list_firms(
    *,
    project: Project,
    hidden: FilingQuerySet,
    q: str = "",
    period: str = "",
    status: str = "",
    code: str = "",
    after: str = "",
    size: int = PAGE,
) -> Page:
    """Return one page. Paging is by id, not offset, so the last page is as fast as the first.

    ``hidden`` holds the filings that the user may not see yet. ``q`` is part of a name or an id.
    """
    firms = project.firms.filter(_matching(q) if q else Q())
    wanted, few = _in_period_and_status(project, period, status)
    # A rare status is searched in the status index, which has no project column. The periods imply the project.
    wanted &= Q() if few and q else Q(project=project)
    passing = Filing.objects.filter(wanted, Q(identifier__in=firms.values("identifier")) if q else Q())
    if code:
        coded = _coded(project, code)
        wanted, passing = wanted & coded, passing.filter(_listed_if_rare(coded))
    if status or code:
        # A firm that is being coded blind must be left out, or the filter would reveal the model's answer.
        passing = passing.filter(~Exists(hidden.filter(project=project, identifier=OuterRef("identifier"))))
    filtered = period or status or code
    source = (passing if filtered else firms).filter(identifier__gt=after)
    if q and filtered:
        among, steps = (Filing.objects.filter(wanted), NEAR_AMONG_FEW) if few else (project.firms.all(), NEAR)
        ahead = among.filter(identifier__gt=after).order_by("identifier").values_list("identifier", flat=True)
        found = _first_matching_ids(source, size + 1, last=ahead[steps : steps + 1].first())
    else:
        found = _first_ids(source, size + 1)
    listed = Q(project=project, identifier__in=found[:size])
    # Wrapping the filters in CASE makes the query planner use the index on the ids.
    shown = Filing.objects.filter(listed, Case(When(wanted, then=True), default=False)).select_related(
        "firm", "period", "assignment__industry", "prediction__industry"
    )
    blind = set(hidden.filter(listed).values_list("firm", flat=True))
    rows = []
    for firm, group in groupby(shown.order_by("identifier", "-period__position"), attrgetter("firm")):
        own, unseen = list(group), firm.pk in blind
        rows.append(
            ListedFirm(firm.pk, firm.identifier, firm.name, own[0].period.name, unseen, [] if unseen else own)
        )
    return Page(rows, found[size - 1] if len(found) > size else "")


def _in_period_and_status(project: Project, period: str, status: str) -> tuple[Q, bool]:
    """Return the filter, and whether few filings are known to match it."""
    wanted = Q(period__in=list(project.periods.filter(name=period))) if period else Q()
    if not status:
        return wanted, False
    # Listing the periods that have this status lets the database use an index, which finds a rare status quickly.
    counts = FilingCount.objects.filter(wanted, project=project, status=status)
    having = dict(counts.values_list("period").annotate(Sum("firms")))
    return Q(status=status, period__in=list(having)), sum(having.values()) <= NEAR


def _first_ids(rows: QuerySet, count: int, key: F | Concat = IDENTIFIER) -> list[str]:
    return list(rows.annotate(key=key).order_by("key").values_list("key", flat=True).distinct()[:count])


def _first_matching_ids(rows: QuerySet, count: int, *, last: str | None) -> list[str]:
    """Return the first ids that pass both a search and a filter.

    The query planner assumes that the two are independent, and scans ids in order to fill the page. For
    "pharma" among banks it would scan them all. So scan only up to ``last``, then find all matches and sort.
    """
    found = _first_ids(rows.filter(identifier__lte=last) if last else rows, count)
    if last is None or len(found) == count:
        return found
    # Sorting by an expression with no index stops the planner from scanning in id order.
    return _first_ids(rows, count, Concat("identifier", Value("")))


def _matching(part: str) -> Q:
    # One or two letters occur in most names, and the index can only find them as a prefix.
    if len(part) < 3 and part.isascii():
        return Q(name__istartswith=part) | Q(identifier__istartswith=part)
    # SQLite's LIKE ignores case only in ASCII.
    if connection.vendor == "sqlite" and not part.isascii():
        return Q(name__iregex=re.escape(part)) | Q(identifier__icontains=part)
    return Q(name__icontains=part) | Q(identifier__icontains=part)


def _coded(project: Project, code: str) -> Q:
    scheme = project.scheme
    if code not in scheme.tree:
        raise Refusal(f"{code} is not a {scheme} code. Check it, or clear the filter.")
    ids = [scheme.industry_ids[each] for each in (code, *scheme.tree.descendants(code))]
    return Q(given_industry__in=ids)


def _listed_if_rare(coded: Q) -> Q:
    """Filter a rare code by primary keys. Otherwise the query planner scans all firms to fill a page."""
    found = Filing.objects.filter(coded).order_by("given_industry").values_list("pk", flat=True)[: RARE + 1]
    return Q(pk__in=list(found)) if len(found) <= RARE else coded
