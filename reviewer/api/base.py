"""The endpoints' base classes, and ``operation``, which declares a method's audience, input and output."""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, NamedTuple

from django.http import HttpResponse, QueryDict
from django.http.response import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import UnsupportedMediaType
from rest_framework.parsers import MultiPartParser
from rest_framework.renderers import JSONRenderer
from rest_framework.serializers import Serializer
from rest_framework.views import APIView

from reviewer.api.access import ApiRequest, Audience
from reviewer.api.idempotency import run_once
from reviewer.api.inputs import ExactJSONParser, Input
from reviewer.core.errors import Refusal

JSON, FORM = "application/json", "multipart/form-data"
Handler = Callable[..., Any]


class Endpoint(APIView):
    parser_classes = [ExactJSONParser, MultiPartParser]
    http_method_names = ["get", "head", "post", "put", "patch", "delete"]


class WithOptions(Endpoint):
    """The import's endpoints were released answering OPTIONS, so they keep doing so."""

    http_method_names = [*Endpoint.http_method_names, "options"]


class Download(Endpoint):
    def perform_content_negotiation(self, request: ApiRequest, force: bool = False) -> Any:
        # The response is a file, so do not refuse a client whose Accept header lacks JSON.
        return super().perform_content_negotiation(request, force=True)


class WithLocation(NamedTuple):
    """A handler's result, with the URL for the response's ``Location`` header."""

    value: Any
    address: str


def operation(
    audience: Audience,
    *,
    query: type[Input] | None = None,
    body: type[Input] | None = None,
    form: type[Input] | None = None,
    returns: type[Serializer] | None = None,
    file_types: tuple[str, ...] = (),
    status: int = 200,
    writes: bool = True,
) -> Callable[[Handler], Handler]:
    """Declare an operation. One declaration drives both validation and the OpenAPI document, so they agree.

    The handler gets the validated query, JSON body or multipart form as ``params``, and the URL's arguments except
    the project, which is on the request. Its docstring's first line is its summary in the document.
    """
    bodies = {kind: shape for kind, shape in ((JSON, body), (FORM, form)) if shape}

    def decorate(handler: Handler) -> Handler:
        idempotent = writes and handler.__name__ != "get"

        @wraps(handler)
        def run(view: Endpoint, request: ApiRequest, project: str = "", **arguments: Any) -> HttpResponseBase:
            if query:
                arguments["params"] = _query(query, request)
            elif bodies:
                arguments["params"] = _body(bodies, request)
            if file_types:
                return handler(view, request, **arguments)

            def act() -> HttpResponse:
                return _response(handler(view, request, **arguments), returns, status)

            return run_once(request, arguments.get("params"), act) if idempotent else act()

        vars(run).update(audience=audience, idempotent=idempotent)
        files = {(status, kind): OpenApiTypes.BINARY for kind in file_types}
        document = extend_schema(
            parameters=[query] if query else None,
            request=bodies or None,
            responses=files or {status: returns},
        )
        return document(run)

    return decorate


def _query(shape: type[Input], request: ApiRequest) -> dict[str, Any]:
    # Refuse empty values: an unset variable in a script must not mean "no filter" or "the first page".
    for name, field in shape().fields.items():
        if request.query_params.get(name) == "" and not getattr(field, "allow_blank", False):
            raise Refusal(f"{name}: Give it a value, or leave it out.")
    return _checked(shape, request.query_params, request)


def _body(bodies: Mapping[str, type[Input]], request: ApiRequest) -> dict[str, Any]:
    kind = request.content_type.partition(";")[0].strip().lower()
    if kind in bodies:
        return _checked(bodies[kind], request.data, request)
    if request.stream is not None:
        raise UnsupportedMediaType(kind, f"Send the body with Content-Type: {' or '.join(bodies)}.")
    # Treat a missing body as an empty one.
    return _checked(bodies.get(FORM) or bodies[JSON], QueryDict() if FORM in bodies else {}, request)


def _checked(shape: type[Input], data: Any, request: ApiRequest) -> dict[str, Any]:
    serializer = shape(data=data, context={"request": request})
    serializer.is_valid(raise_exception=True)
    return serializer.validated_data


def _response(result: Any, shape: type[Serializer] | None, status: int) -> HttpResponse:
    value, address = result if isinstance(result, WithLocation) else (result, "")
    # Render here, so that a failure still goes through our error handler.
    content = JSONRenderer().render(shape(value).data) if shape else b""
    return HttpResponse(content, JSON, status, headers={"Location": address} if address else None)
