"""Setting the production rate."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from reviewer.firms.access import ProjectRequest, requires
from reviewer.firms.models import Role
from reviewer.firms.projects import parse_rate
from reviewer.formats import rate
from reviewer.scoring.policy import set_policy
from reviewer.web import refusal_as_message


@require_POST
@requires(Role.SUPERVISOR)
def policy(request: ProjectRequest) -> HttpResponse:
    with refusal_as_message(request):
        chosen = parse_rate(request.POST.get("production_rate", ""))
        set_policy(project=request.project, production_rate=chosen, user=request.user)
        messages.success(request, f"The production rate is {rate(chosen)}.")
    return redirect("overview", request.project.pk)
