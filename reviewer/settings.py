"""Django's settings, from the environment. docs/deployment.md lists the variables."""

import os
import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

from reviewer.accounts.settings import *  # noqa: F403
from reviewer.api.settings import API_APPS, REST_FRAMEWORK, SPECTACULAR_SETTINGS  # noqa: F401
from reviewer.core.home import prepare_home, secret_key
from reviewer.monitoring.settings import *  # noqa: F403
from reviewer.opinions.settings import *  # noqa: F403

HOME = prepare_home()
SECRET_KEY = os.environ.get("DEEPIA_SECRET_KEY") or secret_key(HOME)
DEBUG = False

# The wheel carries templates and static files inside the package; a checkout has them beside it.
_PACKAGE = Path(__file__).resolve().parent
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

INSTALLED_APPS = [
    "reviewer.accounts",
    "reviewer.jobs",
    "reviewer.schemes",
    "reviewer.projects",
    "reviewer.index",
    "reviewer.firms",
    "reviewer.scoring",
    "reviewer.opinions",
    "reviewer.coding",
    "reviewer.quality",
    "reviewer.policy",
    "reviewer.lifecycle",
    "reviewer.dashboard",
    "reviewer.evaluation",
    "reviewer.edgar",
    "reviewer.nightly",
    "reviewer.api",
    "reviewer.backups",
    "reviewer.monitoring",
    "reviewer.demo",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "django_htmx",
    *API_APPS,
]
MIDDLEWARE = [
    "reviewer.accounts.proxy.forwarded",
    "reviewer.monitoring.middleware.observe",
    "reviewer.monitoring.middleware.admit_probes",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "reviewer.accounts.middleware.page_headers",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "reviewer.accounts.middleware.SignInRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
    "reviewer.core.web.RefusalMiddleware",
]
ROOT_URLCONF = "reviewer.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": [
                "reviewer.core.formatting",
                "reviewer.core.navigation",
                "reviewer.schemes.titles",
                "django.contrib.humanize.templatetags.humanize",
            ],
        },
    }
]
STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static"]
WHITENOISE_USE_FINDERS = True
MEDIA_ROOT = HOME / "files"


def _database() -> dict[str, Any]:
    url = os.environ.get("DATABASE_URL")
    if not url:
        return {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": HOME / "deepia.sqlite3",
            # A deferred transaction that later needs the write lock fails at once instead of waiting.
            "OPTIONS": {"transaction_mode": "IMMEDIATE", "timeout": 60},
            "CONN_MAX_AGE": 60,
        }
    if urlsplit(url).scheme not in ("postgres", "postgresql"):
        raise ImproperlyConfigured("DATABASE_URL must start with postgresql://. Unset it to use SQLite.")
    try:
        database: dict[str, Any] = dict(dj_database_url.parse(url, conn_max_age=60, conn_health_checks=True))
    except ValueError as error:
        raise ImproperlyConfigured(f"DATABASE_URL cannot be read: {error}") from error
    # Otherwise a host that drops packets holds each of the server's threads for minutes.
    database.setdefault("OPTIONS", {}).setdefault("connect_timeout", 10)
    return database


DATABASES = {"default": _database()}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
REDIS_URL = os.environ.get("REDIS_URL", "")
JOB_QUEUE = os.environ.get("DEEPIA_QUEUE", "deepia")
JOB_STALL_SECONDS = float(os.environ.get("DEEPIA_STALL_SECONDS", "120"))

PUBLIC_URL = os.environ.get("DEEPIA_URL", "").rstrip("/")
_public = urlsplit(PUBLIC_URL)
if PUBLIC_URL and not (_public.scheme in ("http", "https") and _public.hostname):
    raise ImproperlyConfigured("DEEPIA_URL must be an address such as https://coding.example.org.")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *filter(None, [_public.hostname])]
CSRF_TRUSTED_ORIGINS = [f"{_public.scheme}://{_public.netloc}"] if PUBLIC_URL else []
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = _public.scheme == "https"
SECURE_SSL_HOST = _public.netloc or None
SECURE_HSTS_SECONDS = 180 * 24 * 3600 if SECURE_SSL_REDIRECT else 0
# These two ask for HSTS on every subdomain, and in browsers' built-in lists. That binds an organisation's
# other sites and takes months to undo, so it is for the domain's owner to set, at the proxy.
SILENCED_SYSTEM_CHECKS = ["security.W005", "security.W021"]

_proxies = os.environ.get("DEEPIA_PROXIES", "")
if not re.fullmatch(r"[0-9]?", _proxies):
    raise ImproperlyConfigured("DEEPIA_PROXIES must be the number of proxies before the server, such as 1.")
# The server does not speak TLS, so an https address means at least one.
PROXIES = int(_proxies or SECURE_SSL_REDIRECT)
# An inner proxy may say "http" of a visitor who came by https, and a redirect would then never end.
PROXY_NAMES_SCHEME = bool(_proxies) and PROXIES > 0

_smtp = urlsplit(os.environ.get("DEEPIA_SMTP_URL", ""))
if _smtp.geturl() and not (_smtp.scheme in ("smtp", "smtp+tls", "smtps") and _smtp.hostname):
    raise ImproperlyConfigured(
        "DEEPIA_SMTP_URL must be an address such as smtp+tls://user:password@host:587."
    )
EMAIL_HOST = _smtp.hostname or ""
EMAIL_USE_TLS, EMAIL_USE_SSL = _smtp.scheme == "smtp+tls", _smtp.scheme == "smtps"
EMAIL_PORT = _smtp.port or (587 if EMAIL_USE_TLS else 465 if EMAIL_USE_SSL else 25)
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = unquote(_smtp.username or ""), unquote(_smtp.password or "")
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = os.environ.get("DEEPIA_MAIL_FROM", f"deepia@{_public.hostname or 'localhost'}")

CENSUS_URL = os.environ.get("DEEPIA_CENSUS_URL", "https://www.census.gov")
EDGAR_URL = os.environ.get("DEEPIA_EDGAR_URL", "https://www.sec.gov")
NIGHTLY_AT = os.environ.get("DEEPIA_NIGHTLY_AT", "02:00")
if not re.fullmatch(r"off|([01][0-9]|2[0-3]):[0-5][0-9]", NIGHTLY_AT):
    raise ImproperlyConfigured("DEEPIA_NIGHTLY_AT must be a time such as 02:00, or off.")
# A pasted annual report, in a script whose letters take nine bytes each in a form.
DATA_UPLOAD_MAX_MEMORY_SIZE = 20 * 2**20
DATA_UPLOAD_MAX_NUMBER_FILES = 1000

TIME_ZONE = os.environ.get("DEEPIA_TIME_ZONE", "UTC")
USE_I18N = False
