"""A project's firms, searched and filtered, a page at a time."""

import re
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from django.db import connection
from django.db.models import Case, Exists, OuterRef, Q, When

from reviewer.errors import Refusal
from reviewer.firms.models import Filing, FilingCount, FilingQuerySet, Project

PAGE = 50
RARE = 1000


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
    wanted = Q(project=project)
    if period:
        wanted &= Q(period__in=list(project.periods.filter(name=period)))
    if status:
        # Naming the periods that have the status opens an index in which a rare one is found at once.
        having = FilingCount.objects.filter(wanted, status=status).values_list("period", flat=True)
        wanted = Q(project=project, status=status, period__in=set(having))
    passing = Filing.objects.filter(wanted, Q(firm__in=firms) if q else Q())
    if code:
        coded = _coded(project, code)
        wanted, passing = wanted & coded, passing.filter(_listed_if_rare(coded))
    if status or code:
        # A firm that is being coded blind must not show up by what the model gave it.
        passing = passing.filter(~Exists(hidden.filter(project=project, identifier=OuterRef("identifier"))))
    source = passing if period or status or code else firms
    ids = source.filter(identifier__gt=after).order_by("identifier").values_list("identifier", flat=True)
    found = list(ids.distinct()[: size + 1])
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
