"""The health, readiness and metrics endpoints, and the page for a server error."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, HttpResponseServerError, JsonResponse
from django.template.loader import render_to_string
from django.utils.crypto import constant_time_compare
from django.views.decorators.http import require_safe
from prometheus_client.exposition import choose_encoder

from reviewer.monitoring.logs import request_id
from reviewer.monitoring.metrics import REGISTRY
from reviewer.monitoring.readiness import readiness


@login_not_required
@require_safe
def health(request: HttpRequest) -> HttpResponse:
    return JsonResponse({"alive": True})


@login_not_required
@require_safe
def ready(request: HttpRequest) -> HttpResponse:
    checks = readiness()
    return JsonResponse(checks, status=200 if all(checks.values()) else 503)


@login_not_required
@require_safe
def metrics(request: HttpRequest) -> HttpResponse:
    token, given = settings.METRICS_TOKEN, request.headers.get("Authorization", "")
    if (token and constant_time_compare(given, f"Bearer {token}")) or request.user.is_superuser:
        encode, content_type = choose_encoder(request.headers.get("Accept", ""))
        return HttpResponse(encode(REGISTRY), content_type=content_type)
    return HttpResponse(
        "Sign in as an administrator, or send DEEPIA_METRICS_TOKEN as a bearer token.\n",
        status=403 if request.user.is_authenticated else 401,
        content_type="text/plain",
        headers={"WWW-Authenticate": "Bearer"},
    )


def server_error(request: HttpRequest) -> HttpResponse:
    # Render without the request, because loading its user would need the database.
    return HttpResponseServerError(render_to_string("500.html", {"request_id": request_id.get()}))
