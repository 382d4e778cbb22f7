"""The OpenAPI document, and a page to browse it. They contain no user data, so they need no sign-in."""

from functools import cache
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.csrf import csrf_exempt
from drf_spectacular.generators import SchemaGenerator

from reviewer.api.errors import error_response


@cache
def openapi_document() -> dict[str, Any]:
    return SchemaGenerator().get_schema(public=True)


@login_not_required
@csrf_exempt
def openapi_json(request: HttpRequest) -> HttpResponse:
    return _refuse_writes(request) or JsonResponse(openapi_document())


@login_not_required
@csrf_exempt
def docs(request: HttpRequest) -> HttpResponse:
    return _refuse_writes(request) or render(request, "api/docs.html")


def _refuse_writes(request: HttpRequest) -> HttpResponse | None:
    if request.method in ("GET", "HEAD"):
        return None
    response = error_response(405, "method_not_allowed", f'Method "{request.method}" not allowed.')
    response["Allow"] = "GET, HEAD"
    return response
