"""Reads the provider's endpoints from its OpenID discovery document."""

import time
from functools import lru_cache
from typing import Any

import requests
from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from reviewer.accounts.settings import is_protected
from reviewer.core.errors import Refusal

KEPT_SECONDS = 3600


def provider() -> dict[str, Any]:
    return _discover(settings.OIDC_ISSUER, time.monotonic() // KEPT_SECONDS)


def callback_address(request: HttpRequest) -> str:
    # A proxy may not pass the public host on.
    return request.build_absolute_uri(settings.PUBLIC_URL + reverse("sso_callback"))


@lru_cache(maxsize=1)
def _discover(issuer: str, age: float) -> dict[str, Any]:
    address = f"{issuer.rstrip('/')}/.well-known/openid-configuration"
    response = requests.get(address, timeout=settings.OIDC_TIMEOUT)
    response.raise_for_status()
    document = response.json()
    named = document.get("issuer") if isinstance(document, dict) else None
    if named != issuer:
        raise Refusal(f"The provider calls itself {named}. DEEPIA_OIDC_ISSUER must be exactly that.")
    optional = ["userinfo_endpoint"] if document.get("userinfo_endpoint") else []
    for name in ("authorization_endpoint", "token_endpoint", "jwks_uri", *optional):
        if not is_protected(str(document.get(name))):
            raise Refusal(f"The provider gives no https address as its {name}.")
    return document
