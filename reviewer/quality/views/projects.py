"""Where signing in leads."""

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET

from reviewer.firms.access import UserRequest, projects_of, role_of
from reviewer.firms.models import Lane, Role


@require_GET
def home(request: UserRequest) -> HttpResponse:
    projects = list(projects_of(request.user)[:2])
    if len(projects) != 1:
        return redirect("projects")
    supervises = role_of(request.user, projects[0]) == Role.SUPERVISOR
    return redirect("overview" if supervises else "workbench", projects[0].pk)


@require_GET
def project_list(request: UserRequest) -> HttpResponse:
    rows = [
        (project, role_of(request.user, project), project.filings.filter(lane=Lane.CODERS).count())
        for project in projects_of(request.user)
    ]
    return render(request, "quality/projects.html", {"rows": rows})
