"""Signing in, and changing a password."""

from typing import Any, cast

from django.conf import settings
from django.contrib.auth import views as auth
from django.contrib.auth.decorators import login_not_required
from django.contrib.messages.views import SuccessMessageMixin
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse_lazy
from django.utils.module_loading import import_string

from reviewer.accounts.forms import ChangePasswordForm, SignInForm
from reviewer.accounts.models import User


class ChangePassword(SuccessMessageMixin, auth.PasswordChangeView):
    template_name = "accounts/password.html"
    form_class = ChangePasswordForm
    success_url = reverse_lazy("home")
    success_message = "Your password is changed."

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"request": self.request}

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        connected = cast(User, self.request.user).identities.filter(issuer=settings.OIDC_ISSUER)
        return super().get_context_data(provider=_provider_name(), connected=connected.exists, **context)


class SignIn(auth.LoginView):
    template_name = "accounts/sign_in.html"
    form_class = SignInForm

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return super().get(request, *args, **kwargs) if User.objects.exists() else redirect("first_account")

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(provider=_provider_name(), **context)


@login_not_required
def single_sign_on(request: HttpRequest, step: str) -> HttpResponse:
    """Import the view on first use, because its library is an optional extra."""
    if not settings.OIDC_ISSUER:
        raise Http404
    return import_string(f"reviewer.accounts.sso.views.{step}").as_view()(request)


def _provider_name() -> str:
    return settings.OIDC_NAME if settings.OIDC_ISSUER else ""
