"""mozilla-django-oidc's backend, extended with endpoint discovery and the token checks that it omits."""

from typing import Any

import jwt
import requests
from django.conf import settings
from django.core.exceptions import SuspiciousOperation
from django.http import HttpRequest
from mozilla_django_oidc.auth import OIDCAuthenticationBackend

from reviewer.accounts.models import User
from reviewer.accounts.sso.discovery import callback_address, provider
from reviewer.accounts.sso.identities import account_for

ALGORITHMS = [f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)] + ["EdDSA"]
CLOCK_SKEW_SECONDS = 60
ENDPOINTS = {
    "OIDC_OP_TOKEN_ENDPOINT": "token_endpoint",
    "OIDC_OP_USER_ENDPOINT": "userinfo_endpoint",
    "OIDC_OP_JWKS_ENDPOINT": "jwks_uri",
}


class ProviderBackend(OIDCAuthenticationBackend):
    def __init__(self) -> None:
        """Do not contact the provider: Django also builds this for password sign-ins, which must not need it."""

    @staticmethod
    def get_settings(name: str, *default: Any) -> Any:
        if name == "OIDC_TOKEN_USE_BASIC_AUTH":
            return "client_secret_post" not in provider().get("token_endpoint_auth_methods_supported", ())
        if name in ENDPOINTS:
            return provider().get(ENDPOINTS[name])
        return OIDCAuthenticationBackend.get_settings(name, *default)

    def authenticate(self, request: HttpRequest, **credentials: Any) -> User | None:
        # Only the callback, which has checked the state, passes a nonce.
        if not credentials.get("nonce"):
            return None
        super().__init__()
        return super().authenticate(request, **credentials)

    def get_token(self, payload: dict[str, str]) -> dict[str, Any]:
        return super().get_token(payload | {"redirect_uri": callback_address(self.request)})

    def verify_token(self, token: str, **expected: Any) -> dict[str, Any]:
        client = settings.OIDC_RP_CLIENT_ID
        try:
            key = self.retrieve_matching_jwk(token)
        except (KeyError, SuspiciousOperation) as error:
            raise jwt.InvalidTokenError("It names none of the provider's keys") from error
        claims = jwt.decode(
            token,
            key,
            ALGORITHMS,
            audience=client,
            issuer=settings.OIDC_ISSUER,
            leeway=CLOCK_SKEW_SECONDS,
            options={"require": ["exp", "iat", "sub"]},
        )
        if claims.get("azp", client) != client:
            raise jwt.InvalidTokenError("It was issued to another client")
        if claims.get("nonce") != expected["nonce"]:
            raise jwt.InvalidTokenError("Its nonce is not this sign-in's")
        return claims

    def get_or_create_user(self, access_token: str, id_token: str, payload: dict[str, Any]) -> User:
        claims = payload
        if "preferred_username" not in claims and self.OIDC_OP_USER_ENDPOINT:
            claims = self._profile(access_token, payload["sub"]) | payload
        return account_for(issuer=settings.OIDC_ISSUER, claims=claims, connect_to=self.request.connecting)

    def _profile(self, access_token: str, subject: str) -> dict[str, Any]:
        """Fetch the user's profile. It only supplies a new account's name and email, so failures are ignored."""
        try:
            profile = requests.get(
                self.OIDC_OP_USER_ENDPOINT,
                headers={"Authorization": f"Bearer {access_token}"},
                timeout=settings.OIDC_TIMEOUT,
            ).json()
        except requests.RequestException:
            return {}
        return profile if isinstance(profile, dict) and profile.get("sub") == subject else {}
