"""Who is calling, and whether the operation is for them."""

from enum import StrEnum
from typing import Any

from rest_framework import exceptions
from rest_framework.authentication import TokenAuthentication
from rest_framework.permissions import BasePermission
from rest_framework.request import Request

from reviewer.accounts.models import User
from reviewer.api.models import Token
from reviewer.api.tokens import use_token
from reviewer.projects.access import projects_of, role_of
from reviewer.projects.models import Project, Role


class Audience(StrEnum):
    ACCOUNT = "any account"
    CODER = "the project's coders and supervisors"
    SUPERVISOR = "the project's supervisors"
    ADMINISTRATOR = "the installation's administrators"


class ApiRequest(Request):
    """An authenticated request. Under /projects/NAME/, it also has the project and the caller's role."""

    user: User
    auth: Token
    project: Project
    supervises: bool


class BearerAuthentication(TokenAuthentication):
    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        if token := use_token(key):
            return token.user, token
        raise exceptions.AuthenticationFailed("This token is unknown, or has been revoked.")


class AudiencePermission(BasePermission):
    """Admits the audience that the operation declares. If it declares none, even administrators are refused."""

    def has_permission(self, request: ApiRequest, view: Any) -> bool:
        if not request.user.is_authenticated:
            raise exceptions.NotAuthenticated("Send a token: Authorization: Bearer TOKEN.")
        if any("\0" in str(each) for each in view.kwargs.values()):
            raise exceptions.NotFound("A name cannot contain a NUL character.")
        held = {Audience.ACCOUNT, Audience.ADMINISTRATOR} if request.user.is_superuser else {Audience.ACCOUNT}
        if "project" in view.kwargs:
            held |= _enter_project(request, view.kwargs["project"])
        # For OPTIONS or an unsupported method, admit anyone who may use another method of this endpoint.
        own = set(view.allowed_methods) - {"OPTIONS"}
        methods = {request.method} & own or own
        stated = {getattr(getattr(view, method.lower()), "audience", None) for method in methods}
        if not held & stated:
            named = " and ".join(sorted(filter(None, stated))) or "nobody, as it states no audience"
            raise exceptions.PermissionDenied(f"This is for {named}.")
        return True


def _enter_project(request: ApiRequest, name: str) -> set[Audience]:
    project = projects_of(request.user).filter(name=name).first()
    if project is None:
        # To an outsider, the project does not exist.
        raise exceptions.NotFound(f"You have no project named {name}.")
    request.project, request.supervises = project, role_of(request.user, project) == Role.SUPERVISOR
    return {Audience.CODER, Audience.SUPERVISOR} if request.supervises else {Audience.CODER}
