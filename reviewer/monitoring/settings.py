"""The settings of logs, probes and metrics."""

import os

from django.core.exceptions import ImproperlyConfigured

METRICS_TOKEN = os.environ.get("DEEPIA_METRICS_TOKEN", "")
PROBE_PATHS = ("/healthz", "/readyz", "/metrics")
SECURE_REDIRECT_EXEMPT = [f"^{path[1:]}$" for path in PROBE_PATHS]

LOG_FORMAT = (os.environ.get("DEEPIA_LOG_FORMAT") or "text").lower()
if LOG_FORMAT not in ("text", "json"):
    raise ImproperlyConfigured("DEEPIA_LOG_FORMAT must be text or json.")
_level = (os.environ.get("DEEPIA_LOG_LEVEL") or ("info" if LOG_FORMAT == "json" else "warning")).upper()
if _level not in ("DEBUG", "INFO", "WARNING", "ERROR"):
    raise ImproperlyConfigured("DEEPIA_LOG_LEVEL must be debug, info, warning or error.")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "text": {"()": "reviewer.monitoring.logs.TextLines"},
        "json": {"()": "reviewer.monitoring.logs.JsonLines"},
    },
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": LOG_FORMAT}},
    # DEEPIA_LOG_LEVEL applies only to our own loggers. Verbose libraries would log URLs and SQL.
    "root": {"handlers": ["stderr"], "level": "ERROR" if _level == "ERROR" else "WARNING"},
    "loggers": {name: {"level": "ERROR"} for name in ("axes", "django", "gensim", "waitress.queue")}
    | {"reviewer": {"level": _level}},
}
