"""A project's firms, searched and filtered, a page at a time."""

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
NEAR, NEAR_AMONG_FEW = 50_000, 500
"""How far a filtered search walks: in firms or, where few have the status, in those filings."""
IDENTIFIER = F("identifier")


class ListedFirm(NamedTuple):
    pk: int
    identifier: str
    name: str
    period: str
    """The latest in which it has a filing that passes the filters."""
    blind: bool
    filings: list[Filing]
    """Those that pass the filters, latest first. A firm that is being coded blind shows none."""


class Page(NamedTuple):
    firms: list[ListedFirm]
    after: str
    """What to ask for the next page with; empty on the last."""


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
    """Paged by id, not by offset, so that the last page of a million firms costs what the first does.

    ``hidden`` is the filings that the reader is not to see yet, and ``q`` part of a name or an id.
    """
    firms = project.firms.filter(_matching(q) if q else Q())
    wanted, few = _in_period_and_status(project, period, status)
    # Few are searched in the status's index alone, which does not hold the project. Their periods imply it.
    wanted &= Q() if few and q else Q(project=project)
    passing = Filing.objects.filter(wanted, Q(identifier__in=firms.values("identifier")) if q else Q())
    if code:
        coded = _coded(project, code)
        wanted, passing = wanted & coded, passing.filter(_listed_if_rare(coded))
    if status or code:
        # A firm that is being coded blind must not show up by what the model gave it.
        passing = passing.filter(~Exists(hidden.filter(project=project, identifier=OuterRef("identifier"))))
    filtered = period or status or code
    source = (passing if filtered else firms).filter(identifier__gt=after)
    if q and filtered:
        among, steps = (Filing.objects.filter(wanted), NEAR_AMONG_FEW) if few else (project.firms.all(), NEAR)
        ahead = among.filter(identifier__gt=after).order_by("identifier").values_list("identifier", flat=True)
        found = _near_or_all(source, size + 1, last=ahead[steps : steps + 1].first())
    else:
        found = _first_ids(source, size + 1)
    listed = Q(project=project, identifier__in=found[:size])
    # As a CASE, the filters cannot draw the planner away from the index on the ids.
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
    """The condition, and whether it is known that few filings meet it."""
    wanted = Q(period__in=list(project.periods.filter(name=period))) if period else Q()
    if not status:
        return wanted, False
    # Naming the periods that have the status opens an index in which a rare one is found at once.
    counts = FilingCount.objects.filter(wanted, project=project, status=status)
    having = dict(counts.values_list("period").annotate(Sum("firms")))
    return Q(status=status, period__in=list(having)), sum(having.values()) <= NEAR


def _first_ids(rows: QuerySet, count: int, key: F | Concat = IDENTIFIER) -> list[str]:
    return list(rows.annotate(key=key).order_by("key").values_list("key", flat=True).distinct()[:count])


def _near_or_all(rows: QuerySet, count: int, *, last: str | None) -> list[str]:
    """The first ids that pass both a search and a filter.

    The planner takes the two for independent, and walks the ids expecting to fill a page soon. For
    "pharma" among banks it walks them all. So it may walk only to ``last``, and must then find every match.
    """
    found = _first_ids(rows.filter(identifier__lte=last) if last else rows, count)
    if last is None or len(found) == count:
        return found
    # No index is in the order of this key.
    return _first_ids(rows, count, Concat("identifier", Value("")))


def _matching(part: str) -> Q:
    # One or two letters are inside most names, and the index finds them only at the start.
    if len(part) < 3 and part.isascii():
        return Q(name__istartswith=part) | Q(identifier__istartswith=part)
    # SQLite's LIKE ignores case only in ASCII.
    if connection.vendor == "sqlite" and not part.isascii():
        return Q(name__iregex=re.escape(part)) | Q(identifier__icontains=part)
    return Q(name__icontains=part) | Q(identifier__icontains=part)


def _coded(project: Project, code: str) -> Q:
    scheme = project.scheme
    if code not in scheme.tree:
        raise Refusal(f"{code} is not a {scheme} code.")
    ids = [scheme.industry_ids[each] for each in (code, *scheme.tree.descendants(code))]
    return Q(given_industry__in=ids)


def _listed_if_rare(coded: Q) -> Q:
    """The planner takes a rare code for an average one, and would walk all the firms to fill a page."""
    found = Filing.objects.filter(coded).order_by("given_industry").values_list("pk", flat=True)[: RARE + 1]
    return Q(pk__in=list(found)) if len(found) <= RARE else coded
