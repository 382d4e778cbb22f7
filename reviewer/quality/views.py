"""What the live model has found: likely errors, and how industries move."""

from django.http import HttpResponse
from django.shortcuts import render

from reviewer.projects.access import ProjectRequest, requires
from reviewer.projects.models import Role
from reviewer.quality.likely_errors import likely_errors
from reviewer.quality.movement import movement_of
from reviewer.scoring.predicting import SURE
from reviewer.scoring.promotions import live_version


@requires(Role.SUPERVISOR)
def list_likely_errors(request: ProjectRequest) -> HttpResponse:
    live = live_version(request.project)
    context = {"live": live, "likely_errors": likely_errors(live) if live else [], "sure": SURE}
    return render(request, "quality/likely_errors.html", context)


@requires(Role.SUPERVISOR)
def movement(request: ProjectRequest) -> HttpResponse:
    live = live_version(request.project)
    moves = movement_of(live, request.GET.get("code", "")) if live else None
    return render(request, "quality/movement.html", {"live": live, **vars(moves)} if moves else {})
