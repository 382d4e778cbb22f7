"""A project's firms, searched and filtered, a page at a time."""

import re
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from django.db import connection
from django.db.models import Exists, OuterRef, Q

from reviewer.errors import Refusal
from reviewer.firms.models import Filing, FilingQuerySet, Project

PAGE = 50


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

    ``hidden`` is the filings that the reader is not to see yet, and ``q`` any part of a name or an id.
    """
    firms = project.firms.filter(_named(q) | Q(identifier__icontains=q) if q else Q())
    filings = project.filings.all()
    if period:
        filings = filings.filter(period__in=list(project.periods.filter(name=period)))
    if status:
        filings = filings.filter(status=status)
    if code:
        filings = filings.filter(_coded(project, code))
    passing = filings.filter(firm__in=firms) if q else filings
    if status or code:
        # A firm that is being coded blind must not show up by what the model gave it.
        passing = passing.filter(~Exists(hidden.filter(project=project, identifier=OuterRef("identifier"))))
    source = passing if period or status or code else firms
    ids = source.filter(identifier__gt=after).order_by("identifier").values_list("identifier", flat=True)
    found = list(ids.distinct()[: size + 1])
    shown = filings.filter(identifier__in=found[:size]).select_related(
        "firm", "period", "assignment__industry", "prediction__industry"
    )
    blind = set(hidden.filter(project=project, identifier__in=found[:size]).values_list("firm", flat=True))
    rows = []
    for firm, group in groupby(shown.order_by("identifier", "-period__position"), attrgetter("firm")):
        own, unseen = list(group), firm.pk in blind
        rows.append(
            ListedFirm(firm.pk, firm.identifier, firm.name, own[0].period.name, unseen, [] if unseen else own)
        )
    return Page(rows, found[size - 1] if len(found) > size else "")


def _named(part: str) -> Q:
    # SQLite's LIKE ignores case only in ASCII.
    if connection.vendor == "sqlite" and not part.isascii():
        return Q(name__iregex=re.escape(part))
    return Q(name__icontains=part)


def _coded(project: Project, code: str) -> Q:
    scheme = project.scheme
    if code not in scheme.tree:
        raise Refusal(f"{code} is not a {scheme} code.")
    codes = [code, *scheme.tree.descendants(code)]
    return Q(given_industry__in=[scheme.industry_ids[each] for each in codes])
