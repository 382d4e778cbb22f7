"""The list of firms, each firm's history, and a coder's own decisions."""

import re

from django.db.models import Exists, OuterRef, Prefetch, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_GET

from reviewer.coding.blindness import hidden_from
from reviewer.coding.decisions import obstacle_to
from reviewer.coding.forms import FirmFilterForm
from reviewer.coding.history import history_of
from reviewer.coding.models import Outcome
from reviewer.errors import Refusal
from reviewer.firms.access import ProjectRequest, requires
from reviewer.firms.models import Filing, Role, Status
from reviewer.web import cleaned

PAGE = 50


@require_GET
@requires(Role.CODER)
def firm_list(request: ProjectRequest) -> HttpResponse:
    """Paged by id, not by offset, so that the last page of a million firms costs what the first does."""
    project, asked = request.project, cleaned(FirmFilterForm, request.GET)
    firms, filings = project.firms.filter(identifier__gt=asked["after"]), Filing.objects.all()
    if query := asked["q"]:
        # SQLite's LIKE ignores case only in ASCII.
        named = Q(name__icontains=query) if query.isascii() else Q(name__iregex=re.escape(query))
        firms = firms.filter(named | Q(identifier__icontains=query))
    if asked["period"]:
        filings = filings.filter(period__in=project.periods.filter(name=asked["period"]))
    if asked["status"] or asked["code"]:
        # A firm that is being coded blind must not show up by what the model gave it.
        filings = filings.filter(~Exists(hidden_from(request).filter(firm=OuterRef("firm"))))
    if asked["status"]:
        filings = filings.filter(status=asked["status"])
    if code := asked["code"]:
        if code not in project.scheme.tree:
            raise Refusal(f"{code} is not a {project.scheme} code.")
        codes = [code, *project.scheme.tree.descendants(code)]
        filings = filings.filter(
            assignment__given_industry__in=[project.scheme.industry_ids[each] for each in codes]
        )
    if asked["period"] or asked["status"] or code:
        firms = firms.filter(Exists(filings.filter(firm=OuterRef("pk"))))
    shown = filings.select_related("period", "assignment__industry", "prediction__industry").order_by(
        "-period__position"
    )
    firms = firms.annotate(blind=Exists(hidden_from(request).filter(firm=OuterRef("pk"))))
    page = list(
        firms.order_by("identifier").prefetch_related(Prefetch("filings", shown, "shown"))[: PAGE + 1]
    )
    context = {
        "asked": asked,
        "firms": page[:PAGE],
        "after": page[PAGE - 1].identifier if len(page) > PAGE else "",
        "statuses": Status.choices,
    }
    return render(request, "coding/firms.html", context)


@require_GET
@requires(Role.CODER)
def firm(request: ProjectRequest, firm_id: int) -> HttpResponse:
    found = get_object_or_404(request.project.firms, pk=firm_id)
    if blind := hidden_from(request).filter(firm=found).first():
        return render(request, "coding/firm.html", {"firm": found, "blind": blind})
    filings = found.filings.select_related("period", "document", "assignment__industry").order_by(
        "-period__position"
    )
    periods = [
        (each, history_of(each), not obstacle_to(request.user, each, request.supervises)) for each in filings
    ]
    return render(request, "coding/firm.html", {"firm": found, "periods": periods})


@require_GET
@requires(Role.CODER)
def recent(request: ProjectRequest) -> HttpResponse:
    mine = request.project.decisions.filter(coder=request.user).exclude(outcome=Outcome.UNDO)
    mine = mine.select_related(
        "filing__firm", "filing__period", "filing__assignment", "industry", "undone_by"
    )
    rows = [
        (each, not obstacle_to(request.user, each.filing, request.supervises))
        for each in mine.order_by("-created_at")[: 2 * PAGE]
    ]
    return render(request, "coding/recent.html", {"rows": rows})
