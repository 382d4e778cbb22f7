"""Who may open a project's pages."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.views.decorators.http import require_http_methods

from reviewer.accounts.access import UserRequest, View
from reviewer.accounts.models import User
from reviewer.projects.models import Project, Role


class ProjectRequest(UserRequest):
    project: Project
    supervises: bool


def projects_of(user: User) -> QuerySet[Project]:
    projects = Project.objects.select_related("scheme")
    return projects if user.is_superuser else projects.filter(memberships__user=user)


def role_of(user: User, project: Project) -> str | None:
    if user.is_superuser:
        return Role.SUPERVISOR
    return project.memberships.filter(user=user).values_list("role", flat=True).first()


def requires(role: Role, *methods: str) -> Callable[[View], View]:
    """Guard a view of the project in the URL. It takes these ``methods``, or else only GET.

    A supervisor can do all that a coder can.
    """

    def guard(view: View) -> View:
        @wraps(view)
        def guarded(request: ProjectRequest, project_id: int, **arguments: Any) -> HttpResponseBase:
            project = get_object_or_404(Project.objects.select_related("scheme"), pk=project_id)
            held = role_of(request.user, project)
            if held is None:
                # To an outsider, the project does not exist.
                raise Http404
            if held not in (role, Role.SUPERVISOR):
                raise PermissionDenied("This page is for the project's supervisors.")
            request.project, request.supervises = project, held == Role.SUPERVISOR
            return view(request, **arguments)

        return require_http_methods(list(methods or ["GET"]))(guarded)

    return guard
