"""The two steps of single sign-on: off to the provider, and back."""

import logging
import re
from typing import Any
from urllib.parse import parse_qs, urlsplit

import jwt
import requests
from django.conf import settings
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from mozilla_django_oidc.views import OIDCAuthenticationCallbackView, OIDCAuthenticationRequestView

from reviewer.accounts.sso.discovery import callback_address, provider
from reviewer.core.errors import Refusal

logger = logging.getLogger(__name__)


class ExplainsFailure:
    def dispatch(self, request: HttpRequest) -> HttpResponse:
        try:
            return super().dispatch(request)  # type: ignore[misc]
        except Refusal as error:
            cause, status = str(error), 403
        except jwt.PyJWTError as error:
            cause, status = f"The provider's token was refused. {str(error).rstrip('.')}.", 403
        except requests.RequestException as error:
            # The error's own text may quote the provider's whole answer.
            fault = type(error).__name__ if error.response is None else f"status {error.response.status_code}"
            cause = (
                f"The provider gave no usable answer ({fault}). "
                "If this lasts, an administrator should check the DEEPIA_OIDC settings."
            )
            status = 502
        logger.warning("Single sign-on failed: %s", cause)
        return render(request, "accounts/sso_failed.html", {"cause": cause}, status=status)


class Start(ExplainsFailure, OIDCAuthenticationRequestView):
    """Sign-in starts from a link, because the Content-Security-Policy stops a form redirecting to the provider."""

    http_method_names = ["get", "post"]

    def __init__(self) -> None:
        """Skip the library's set-up, which would contact the provider before we can show a failure page."""

    def get(self, request: HttpRequest) -> HttpResponse:
        self.OIDC_RP_CLIENT_ID = settings.OIDC_RP_CLIENT_ID
        self.OIDC_OP_AUTH_ENDPOINT = provider()["authorization_endpoint"].partition("?")[0]
        # Each start stores a session, whether or not anyone signs in.
        request.session.clear_expired()
        return super().get(request)

    def post(self, request: HttpRequest) -> HttpResponse:
        """Connect the signed-in account. This needs a POST, so that a link on another site cannot start it."""
        if not request.user.is_authenticated:
            raise PermissionDenied("Sign in with your password first.")
        address = self.get(request)["Location"]
        request.session["connecting"] = [_query(address)["state"], request.user.pk]
        # Use a Refresh header instead of a redirect, so that the policy's form-action can stay 'self'.
        response = render(request, "accounts/sso_leaving.html", {"address": address})
        response["Refresh"] = f"0; url={address}"
        return response

    def get_extra_params(self, request: HttpRequest) -> dict[str, Any]:
        return _query(provider()["authorization_endpoint"]) | {"redirect_uri": callback_address(request)}


class Callback(ExplainsFailure, OIDCAuthenticationCallbackView):
    def get(self, request: Any) -> HttpResponse:
        state = request.GET.get("state")
        if state not in request.session.get("oidc_states", {}):
            raise Refusal("This sign-in was not started in this browser, or was already used. Try again.")
        if error := request.GET.get("error"):
            raise Refusal(f"The provider did not sign you in ({re.sub(r'[^a-z_]', '', error)[:40]}).")
        request.connecting = (
            request.user if request.session.get("connecting") == [state, request.user.pk] else None
        )
        return super().get(request)

    def login_success(self) -> HttpResponse:
        self.user.backend = settings.ACCOUNT_BACKEND
        if self.request.connecting:
            messages.success(self.request, f"You can now sign in with {settings.OIDC_NAME}.")
        return super().login_success()

    def login_failure(self) -> HttpResponse:
        raise Refusal("The provider did not sign you in.")


def _query(address: str) -> dict[str, str]:
    return {name: values[0] for name, values in parse_qs(urlsplit(address).query).items()}
