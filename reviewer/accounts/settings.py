"""The settings of signing in: passwords, their throttle, and single sign-on."""

import os
from datetime import timedelta
from importlib.util import find_spec
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("MinimumLength", "CommonPassword", "NumericPassword", "UserAttributeSimilarity")
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign_in"
LOGIN_REDIRECT_URL = "home"
# Every session uses this backend, even after single sign-on. It rejects deactivated accounts on each request.
ACCOUNT_BACKEND = "django.contrib.auth.backends.ModelBackend"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", ACCOUNT_BACKEND]

# By name and address together, so that a stranger's guesses do not lock the owner out elsewhere.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_RESET_ON_SUCCESS = True
AXES_DISABLE_ACCESS_LOG = True
AXES_FAILURE_LIMIT = "reviewer.accounts.throttle.failure_limit"
AXES_CLIENT_IP_CALLABLE = "reviewer.accounts.throttle.client_network"
AXES_LOCKOUT_CALLABLE = "reviewer.accounts.throttle.locked_out"

OIDC_ISSUER = os.environ.get("DEEPIA_OIDC_ISSUER", "")
OIDC_RP_CLIENT_ID = os.environ.get("DEEPIA_OIDC_CLIENT_ID", "")
OIDC_RP_CLIENT_SECRET = os.environ.get("DEEPIA_OIDC_CLIENT_SECRET", "")
OIDC_NAME = os.environ.get("DEEPIA_OIDC_NAME") or "single sign-on"
OIDC_RP_SCOPES = "openid profile email"
OIDC_USE_PKCE = True
OIDC_TIMEOUT = 10
OIDC_AUTHENTICATION_CALLBACK_URL = "sso_callback"


def is_protected(url: str) -> bool:
    """Whether the URL is safe from eavesdropping: it uses HTTPS, or stays on this machine."""
    parts = urlsplit(url)
    local = parts.hostname in ("localhost", "127.0.0.1", "::1")
    return bool(parts.hostname) and (parts.scheme == "https" or (parts.scheme == "http" and local))


if OIDC_ISSUER or OIDC_RP_CLIENT_ID or OIDC_RP_CLIENT_SECRET:
    for _name in ("DEEPIA_OIDC_ISSUER", "DEEPIA_OIDC_CLIENT_ID", "DEEPIA_OIDC_CLIENT_SECRET"):
        if not os.environ.get(_name):
            raise ImproperlyConfigured(f"Single sign-on also needs {_name}.")
    if not is_protected(OIDC_ISSUER):
        raise ImproperlyConfigured("DEEPIA_OIDC_ISSUER must be an address such as https://id.example.org.")
    if not find_spec("mozilla_django_oidc"):
        raise ImproperlyConfigured(
            "DEEPIA_OIDC_ISSUER is set, but single sign-on is not installed. "
            "In a clone of deepia-reviewer, run: pip install '.[oidc]'"
        )
    AUTHENTICATION_BACKENDS.append("reviewer.accounts.sso.backend.ProviderBackend")
