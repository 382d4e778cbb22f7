"""Who may open the installation's own pages."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.http.response import HttpResponseBase

from reviewer.accounts.models import User

View = Callable[..., HttpResponseBase]


class UserRequest(HttpRequest):
    """A request that has passed the sign-in middleware."""

    user: User


def administrators_only(view: View) -> View:
    @wraps(view)
    def guarded(request: UserRequest, **arguments: Any) -> HttpResponseBase:
        if not request.user.is_superuser:
            raise PermissionDenied("This page is for the installation's administrators.")
        return view(request, **arguments)

    return guarded
