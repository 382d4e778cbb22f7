"""What every endpoint shares: a bearer token, a role in the project, and one shape of error."""

from typing import Any

from rest_framework import exceptions, status
from rest_framework.authentication import TokenAuthentication
from rest_framework.generics import get_object_or_404
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from reviewer.accounts.models import User
from reviewer.api.models import Token, digest_of
from reviewer.errors import Refusal
from reviewer.firms.access import projects_of, role_of
from reviewer.firms.models import Role


class BearerAuthentication(TokenAuthentication):
    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        token = (
            Token.objects.select_related("user").filter(digest=digest_of(key), user__is_active=True).first()
        )
        if token is None:
            raise exceptions.AuthenticationFailed("This token is unknown, or has been revoked.")
        return token.user, token


class ProjectEndpoint(APIView):
    """An endpoint under a project's name, which a move to a new edition keeps."""

    authentication_classes = [BearerAuthentication]
    renderer_classes = [JSONRenderer]
    role = Role.SUPERVISOR

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if not request.user.is_authenticated:
            raise exceptions.NotAuthenticated("Send a token: Authorization: Bearer TOKEN.")
        self.project = get_object_or_404(projects_of(request.user), name=kwargs["project"])
        if role_of(request.user, self.project) not in (self.role, Role.SUPERVISOR):
            raise exceptions.PermissionDenied("This is for the project's supervisors.")

    def handle_exception(self, error: Exception) -> Response:
        if isinstance(error, Refusal):
            return Response(
                {"error": {"code": "refused", "message": str(error)}}, status.HTTP_400_BAD_REQUEST
            )
        response = super().handle_exception(error)
        detail = response.data["detail"]
        response.data = {"error": {"code": detail.code, "message": str(detail)}}
        return response
