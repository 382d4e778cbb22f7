"""The list of firms, each firm's history, and a coder's own decisions."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from reviewer.coding.blindness import hidden_from
from reviewer.coding.decisions import given_by
from reviewer.coding.forms import FirmFilterForm
from reviewer.coding.history import firm_history
from reviewer.coding.obstacles import obstacle_to
from reviewer.core.web import cleaned
from reviewer.firms.listing import list_firms
from reviewer.firms.models import Status
from reviewer.projects.access import ProjectRequest, requires
from reviewer.projects.models import Role

RECENT = 100


@requires(Role.CODER)
def firm_list(request: ProjectRequest) -> HttpResponse:
    asked = cleaned(FirmFilterForm, request.GET)
    page = list_firms(project=request.project, hidden=hidden_from(request), **asked)
    context = {"asked": asked, "firms": page.firms, "after": page.after, "statuses": Status.choices}
    return render(request, "coding/firms.html", context)


@requires(Role.CODER)
def firm(request: ProjectRequest, firm_id: int) -> HttpResponse:
    found = get_object_or_404(request.project.firms, pk=firm_id)
    blind, periods = firm_history(request, found)
    return render(request, "coding/firm.html", {"firm": found, "blind": blind, "periods": periods})


@requires(Role.CODER)
def recent(request: ProjectRequest) -> HttpResponse:
    mine = given_by(request.project, request.user).select_related("filing__assignment")
    rows = [
        (each, not obstacle_to(request.user, each.filing, request.supervises))
        for each in mine.order_by("-created_at")[:RECENT]
    ]
    return render(request, "coding/recent.html", {"rows": rows})
