"""The caller's account, and their projects."""

from typing import Any

from django.urls import reverse
from rest_framework import serializers

from classifier.text.tokens import ENGLISH, LANGUAGES
from reviewer.accounts.models import User
from reviewer.api.access import ApiRequest, Audience
from reviewer.api.base import Endpoint, WithLocation, operation
from reviewer.api.inputs import Input
from reviewer.api.outputs import text_or_null
from reviewer.api.paging import PageQuery, page_by, page_of
from reviewer.projects import models
from reviewer.projects.access import projects_of, role_of
from reviewer.projects.services import DEFAULT_RATE, create_project
from reviewer.schemes.services import scheme_named


class AccountSerializer(serializers.Serializer):
    username = serializers.CharField()
    administrator = serializers.BooleanField(source="is_superuser")


class ProjectSerializer(serializers.Serializer):
    name = serializers.CharField(source="project.name")
    scheme = serializers.CharField(source="project.scheme.name")
    level = serializers.IntegerField(source="project.level")
    role = serializers.ChoiceField(models.Role.values, help_text="The caller's role.")
    moved_to = text_or_null("project.moved_to.name", "The same project in a newer scheme.")
    created_at = serializers.DateTimeField(source="project.created_at")


class NewProject(Input):
    name = serializers.CharField(max_length=100)
    scheme = serializers.CharField(max_length=100, help_text="The name of a loaded or built-in scheme.")
    level = serializers.IntegerField(min_value=1, help_text="Counted from the top of the tree.")
    production_rate = serializers.FloatField(min_value=0, max_value=100, default=float(DEFAULT_RATE))
    language = serializers.ChoiceField(LANGUAGES, default=ENGLISH, help_text="Of the firms' texts.")


class Account(Endpoint):
    @operation(Audience.ACCOUNT, returns=AccountSerializer)
    def get(self, request: ApiRequest) -> User:
        """Say whose token this is."""
        return request.user


class Projects(Endpoint):
    @operation(Audience.ACCOUNT, query=PageQuery, returns=page_of(ProjectSerializer))
    def get(self, request: ApiRequest, params: dict[str, Any]) -> dict[str, Any]:
        """List your projects."""
        page = page_by(request, projects_of(request.user).select_related("moved_to"), "name", params)
        return page | {"results": [_with_role(request, each) for each in page["results"]]}

    @operation(Audience.ADMINISTRATOR, body=NewProject, returns=ProjectSerializer, status=201)
    def post(self, request: ApiRequest, params: dict[str, Any]) -> WithLocation:
        """Make a project."""
        options: dict[str, Any] = params | {"scheme": scheme_named(params["scheme"]), "user": request.user}
        project = create_project(**options)
        return WithLocation(_with_role(request, project), reverse("api_project", args=[project.name]))


class Project(Endpoint):
    @operation(Audience.CODER, returns=ProjectSerializer)
    def get(self, request: ApiRequest) -> dict[str, Any]:
        """Read a project."""
        return _with_role(request, request.project)


def _with_role(request: ApiRequest, project: models.Project) -> dict[str, Any]:
    return {"project": project, "role": role_of(request.user, project)}
