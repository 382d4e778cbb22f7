"""Creating the first account. It needs a secret link, which the server prints when it starts."""

from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac
from django.views.decorators.http import require_http_methods

from reviewer.accounts.forms import FirstAccountForm
from reviewer.accounts.models import User
from reviewer.accounts.settings import ACCOUNT_BACKEND
from reviewer.core import locks


def needs_administrator() -> bool:
    return not User.objects.filter(is_superuser=True).exists()


def first_run_path() -> str:
    return f"{reverse('first_account')}?key={_key()}"


def _key() -> str:
    return salted_hmac("first account", "", algorithm="sha256").hexdigest()[:32]


@login_not_required
@require_http_methods(["GET", "POST"])
def first_account(request: HttpRequest) -> HttpResponse:
    if not needs_administrator():
        return redirect("home")
    if not constant_time_compare(request.GET.get("key", ""), _key()):
        return render(request, "accounts/first_account.html", status=403)
    with locks.hold("first-account"):
        # The same link may be open in two browsers.
        if needs_administrator():
            form = FirstAccountForm(request.POST or None, instance=User(is_superuser=True))
            if not form.is_valid():
                return render(request, "accounts/first_account.html", {"form": form})
            login(request, form.save(), ACCOUNT_BACKEND)
    return redirect("home")
