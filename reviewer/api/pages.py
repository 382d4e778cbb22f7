"""The page on which a person makes and revokes their own tokens."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.views.decorators.http import require_http_methods

from reviewer.accounts.access import UserRequest
from reviewer.api.tokens import MAX_NAME, create_token, revoke_token
from reviewer.core.errors import Refusal
from reviewer.core.web import RowId, cleaned, refusal_as_message


class TokenForm(forms.Form):
    name = forms.CharField(max_length=MAX_NAME)


class RevokeForm(forms.Form):
    revoke = RowId()


@require_http_methods(["GET", "POST"])
def tokens(request: UserRequest) -> HttpResponse:
    secret = ""
    if request.method == "POST":
        with refusal_as_message(request):
            if "revoke" in request.POST:
                revoke_token(user=request.user, token_id=cleaned(RevokeForm, request.POST)["revoke"])
                messages.success(request, "The token is revoked.")
            else:
                name = cleaned(TokenForm, request.POST)["name"]
                # Reloading the page that shows a new token sends its form again.
                if request.user.tokens.filter(name=name).exists():
                    raise Refusal(
                        f"You already have a token named {name}. Revoke it, or choose another name."
                    )
                secret = create_token(user=request.user, name=name)
        # Show a new secret in this response. A flash message after a redirect would put it in a cookie.
        if not secret:
            return redirect("tokens")
    context = {"secret": secret, "tokens": request.user.tokens.order_by("-pk"), "max_name": MAX_NAME}
    return render(request, "api/tokens.html", context)


urlpatterns = [path("tokens/", tokens, name="tokens")]
