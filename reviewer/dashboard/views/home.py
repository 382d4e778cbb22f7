"""Where signing in leads, the list of projects, and making one."""

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET

from reviewer.accounts.access import UserRequest
from reviewer.coding.queue import Queue
from reviewer.projects.access import projects_of, role_of
from reviewer.projects.models import Role


@require_GET
def home(request: UserRequest) -> HttpResponse:
    projects = list(projects_of(request.user).filter(moved_to=None)[:2])
    if not projects and request.user.is_superuser:
        return redirect("schemes")
    if len(projects) != 1:
        return redirect("projects")
    supervises = role_of(request.user, projects[0]) == Role.SUPERVISOR
    return redirect("overview" if supervises else "workbench", projects[0].pk)


@require_GET
def project_list(request: UserRequest) -> HttpResponse:
    rows = [
        (project, role_of(request.user, project), Queue(project, request.user).length)
        for project in projects_of(request.user)
    ]
    return render(request, "dashboard/projects.html", {"rows": rows})
