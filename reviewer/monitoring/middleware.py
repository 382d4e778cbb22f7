"""An id, a line in the log and a measurement for each request."""

import logging
import re
import time
import uuid

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.encoding import escape_uri_path
from django.utils.functional import SimpleLazyObject

from reviewer.core.web import GetResponse
from reviewer.monitoring.logs import request_id
from reviewer.monitoring.metrics import LATENCY, REQUESTS

logger = logging.getLogger("reviewer.requests")

METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}


def observe(get_response: GetResponse) -> GetResponse:
    def middleware(request: HttpRequest) -> HttpResponse:
        given = request.headers.get("X-Request-ID", "")
        own_id = given if re.fullmatch(r"[A-Za-z0-9_.-]{8,64}", given) else uuid.uuid4().hex
        before, started = request_id.set(own_id), time.perf_counter()
        try:
            response = get_response(request)
            response["X-Request-ID"] = own_id
            _record(request, response.status_code, time.perf_counter() - started)
            return response
        finally:
            request_id.reset(before)

    return middleware


def admit_probes(get_response: GetResponse) -> GetResponse:
    """Let health probes pass ALLOWED_HOSTS with any Host header. That is safe, since their views never use it."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path_info in settings.PROBE_PATHS:
            request.META["HTTP_HOST"] = "localhost"
        return get_response(request)

    return middleware


def _record(request: HttpRequest, status: int, seconds: float) -> None:
    # Labels must come from fixed sets, or any visitor could create an unlimited number of metrics.
    method = request.method if request.method in METHODS else "other"
    unrouted = "static" if request.path_info.startswith(settings.STATIC_URL) else "none"
    route = (request.resolver_match and request.resolver_match.url_name) or unrouted
    REQUESTS.labels(route, method, status).inc()
    LATENCY.labels(route).observe(seconds)
    # No query string: it may hold a search, a sign-on code or the first account's key.
    path = escape_uri_path(request.path)[:300]
    fields = {
        "method": method,
        "path": path,
        "route": route,
        "status": status,
        "ms": round(1000 * seconds, 1),
        "user": _known_user(request),
        "address": request.META.get("REMOTE_ADDR"),
    }
    level = logging.DEBUG if request.path_info in settings.PROBE_PATHS and status == 200 else logging.INFO
    logger.log(level, "%s %s %s in %.0f ms", method, path, status, 1000 * seconds, extra={"fields": fields})


def _known_user(request: HttpRequest) -> str | None:
    """The username, if the user is already loaded. It makes no query, because the database may be down."""
    user = getattr(request, "user", None)
    if type(user) is SimpleLazyObject:
        user = getattr(request, "_cached_user", None)
    return getattr(user, "username", None) or None
