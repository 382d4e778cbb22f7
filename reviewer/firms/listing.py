"""A project's firms, searched and filtered, a page at a time."""

import re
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
    firms, filings = project.firms.filter(identifier__gt=after), Filing.objects.all()
    if q:
        firms = firms.filter(_named(q) | Q(identifier__icontains=q))
    if period:
        filings = filings.filter(period__in=project.periods.filter(name=period))
    if status:
        filings = filings.filter(status=status)
    if code:
        filings = filings.filter(_coded(project, code))
    if period or status or code:
        firms = firms.filter(Exists(filings.filter(firm=OuterRef("pk"))))
    if status or code:
        # A firm that is being coded blind must not show up by what the model gave it.
        firms = firms.filter(~Exists(hidden.filter(firm=OuterRef("pk"))))
    found = list(firms.order_by("identifier").values_list("pk", "identifier", "name")[: size + 1])
    own: dict[int, list[Filing]] = {pk: [] for pk, _, _ in found[:size]}
    shown = filings.filter(firm__in=own).select_related(
        "firm", "period", "assignment__industry", "prediction__industry"
    )
    for filing in shown.order_by("-period__position"):
        own[filing.firm_id].append(filing)
    blind = set(hidden.filter(firm__in=own).values_list("firm", flat=True))
    rows = [
        ListedFirm(pk, identifier, name, own[pk][0].period.name, pk in blind, [] if pk in blind else own[pk])
        for pk, identifier, name in found[:size]
        # A decision between the two queries can take a firm out of the filter.
        if own[pk]
    ]
    return Page(rows, found[size - 1][1] if len(found) > size else "")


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
    return Q(assignment__given_industry__in=[scheme.industry_ids[each] for each in codes])
