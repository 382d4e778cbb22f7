"""The workbench, and the requests that its script makes."""

from typing import Any

from django.http import HttpResponse, JsonResponse, QueryDict
from django.shortcuts import render
from django.urls import reverse

from reviewer.coding import decisions, queue
from reviewer.coding.forms import MAX_NOTE, AnswerForm, PageForm, QueueForm, UndoForm
from reviewer.coding.leases import lease_card, queue_for, renew_leases
from reviewer.coding.models import Outcome, Reason
from reviewer.coding.obstacles import obstacle_to
from reviewer.core.web import cleaned
from reviewer.firms.models import Lane
from reviewer.projects.access import ProjectRequest, requires
from reviewer.projects.models import Role

UNDO_DEPTH = 20


def _queue(request: ProjectRequest, data: QueryDict) -> tuple[queue.Queue, dict[str, Any]]:
    asked = cleaned(QueueForm, data)
    return queue_for(request, order=asked["order"], sector=asked["sector"], lane=asked["lane"]), asked


@requires(Role.CODER)
def workbench(request: ProjectRequest) -> HttpResponse:
    remembered = f"queue-{request.project.pk}"
    chosen = request.GET.copy()
    if not {"order", "sector", "lane"} & chosen.keys():
        chosen.update(request.session.get(remembered, {}))
    view, asked = _queue(request, chosen)
    if "order" in request.GET and view.lane == Lane.CODERS:
        request.session[remembered] = {"order": view.order, "sector": view.sector}
    tree = request.project.scheme.tree
    mine = decisions.in_effect(request.project.decisions.filter(coder=request.user))
    latest_keys = mine.order_by("-created_at").values_list("key", flat=True)[:UNDO_DEPTH]
    context = {
        "queue": view,
        "filing": asked["filing"],
        "orders": queue.Order.choices,
        "sectors": [tree[code] for code in tree.children(None)],
        "reasons": Reason.choices,
        "undoable": [str(key) for key in latest_keys],
    }
    return render(request, "coding/workbench.html", context)


@requires(Role.CODER, "POST")
def next_card(request: ProjectRequest) -> HttpResponse:
    """Lease the next firm, or the one asked for, and give its card; or say why there is none."""
    view, asked = _queue(request, request.POST)
    card = lease_card(request, view, filing_id=asked["filing"], page=asked["page"], have=asked["have"])
    if card is None:
        return render(request, "coding/empty_queue.html", {"queue": view, "why": view.why_empty()})
    obstacle = obstacle_to(request.user, card.filing, request.supervises)
    return render(request, "coding/card.html", {"card": card, "obstacle": obstacle, "max_note": MAX_NOTE})


@requires(Role.CODER, "POST")
def decide(request: ProjectRequest) -> HttpResponse:
    # A page that was left open holds one person's answers, whoever has signed in since.
    if request.POST.get("coder") != str(request.user.pk):
        return HttpResponse("Sign in as the person who gave this answer.", status=401)
    if request.POST.get("outcome") == Outcome.UNDO:
        decision = decisions.undo(
            project=request.project, coder=request.user, **cleaned(UndoForm, request.POST)
        )
    else:
        answer = decisions.Answer(**cleaned(AnswerForm, request.POST))
        decision = decisions.decide(
            project=request.project, coder=request.user, answer=answer, supervises=request.supervises
        )
    return JsonResponse(
        {
            "filing": decision.filing_id,
            "firm": str(decision.filing),
            "decision": str(decision),
            "obstacle": decision.obstacle,
            "note": (decision.undoes or decision).note,
            "url": f"{reverse('workbench', args=[request.project.pk])}?filing={decision.filing_id}",
        }
    )


@requires(Role.CODER, "POST")
def renew(request: ProjectRequest) -> HttpResponse:
    """Keep a page's leases, and tell it which it has lost and how the day is going."""
    view, asked = _queue(request, request.POST)
    lost = renew_leases(request, asked["have"], page=asked["page"])
    today = decisions.coded_today(request.project, request.user)
    return JsonResponse({"lost": lost, "today": today, "waiting": view.length})


@requires(Role.CODER, "POST")
def release(request: ProjectRequest) -> HttpResponse:
    queue.release(coder=request.user, **cleaned(PageForm, request.POST))
    return HttpResponse(status=204)


@requires(Role.CODER, "POST")
def unskip(request: ProjectRequest) -> HttpResponse:
    queue.Queue(request.project, request.user).forget_passes()
    return HttpResponse(status=204)
