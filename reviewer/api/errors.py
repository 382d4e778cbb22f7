"""One shape for every error: ``{"error": {"code": ..., "message": ...}}``."""

import logging
from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.core import exceptions as django
from django.db import InterfaceError, OperationalError
from django.http import Http404, HttpRequest, HttpResponse, HttpResponsePermanentRedirect, JsonResponse
from django.urls import resolve, reverse
from django.utils.http import escape_leading_slashes
from django.views.decorators.csrf import csrf_exempt
from rest_framework import exceptions

from classifier import ClassifierError
from reviewer.core.errors import Refusal

logger = logging.getLogger(__name__)

NAMED_FIELDS = 10
RETRY_SECONDS = 5


def error_response(status: int, code: str, message: str, **more: Any) -> JsonResponse:
    # A message may quote half of a surrogate pair that was sent, which no client could print.
    message = message.encode(errors="backslashreplace").decode()
    return JsonResponse({"error": {"code": code, "message": message, **more}}, status=status)


def as_response(error: Exception, context: dict[str, Any]) -> JsonResponse:
    more: dict[str, Any] = (
        {"remedy": error.code, "details": error.fields} if isinstance(error, Refusal) and error.code else {}
    )
    response = error_response(*_status_and_message(error), **more)
    if challenge := getattr(error, "auth_header", None):
        response["WWW-Authenticate"] = challenge
    if response.status_code in (429, 503):
        response["Retry-After"] = getattr(error, "wait", RETRY_SECONDS)
    return response


@login_not_required
@csrf_exempt
def unknown_route(request: HttpRequest) -> HttpResponse:
    if resolve(f"{request.path_info}/").func is not unknown_route and not request.path.endswith("/"):
        address = escape_leading_slashes(request.get_full_path(force_append_slash=True))
        return HttpResponsePermanentRedirect(address, preserve_request=True)
    return error_response(404, "not_found", f"There is no such route. {reverse('api_docs')} lists them.")


def _status_and_message(error: Exception) -> tuple[int, str, str]:
    match error:
        case Refusal() | ClassifierError():
            return 400, "refused", str(error)
        case exceptions.ValidationError():
            return 400, "refused", " ".join(islice(_field_errors(error.detail), NAMED_FIELDS))
        case exceptions.APIException():
            return error.status_code, error.detail.code, str(error.detail)
        case Http404():
            return 404, "not_found", str(error) or "Not found."
        case django.PermissionDenied():
            return 403, "permission_denied", str(error)
        case django.RequestDataTooBig():
            limit = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
            return 413, "too_large", f"The body has over {limit:,} bytes. Send less, or upload a file."
        case django.TooManyFilesSent():
            limit = settings.DATA_UPLOAD_MAX_NUMBER_FILES
            return 413, "too_large", f"The upload has over {limit:,} files. Send them as one zip."
        case django.SuspiciousOperation() | django.BadRequest():
            return 400, "parse_error", str(error)
    logger.error("An API request failed", exc_info=error)
    if isinstance(error, OperationalError | InterfaceError):
        return 503, "unavailable", "The database is busy or down. Send the request again."
    return 500, "server_error", "The server failed. Its log has the cause."


def _field_errors(detail: Any, place: str = "") -> Iterator[str]:
    if isinstance(detail, dict):
        for key, inner in detail.items():
            step = f"[{key}]" if isinstance(key, int) else "" if key == "non_field_errors" else f".{key}"
            yield from _field_errors(inner, place + step)
    elif isinstance(detail, list):
        for inner in detail:
            yield from _field_errors(inner, place)
    else:
        yield f"{place.removeprefix('.') or 'The body'}: {detail}"
