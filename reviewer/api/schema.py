"""How an operation is described in the OpenAPI document."""

import inspect
from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers

from reviewer.api import idempotency
from reviewer.api.inputs import Input, Upload

ERRORS = {
    400: "`refused`: the message names the field or the cause. `parse_error`: the body cannot be read.",
    401: "`not_authenticated` or `authentication_failed`.",
    403: "`permission_denied`: the account lacks the role.",
    404: "`not_found`, also returned for a project that the account is not a member of.",
    429: "`throttled`: wait for the seconds in `Retry-After`.",
    "default": "Any other error.",
}


class CauseSerializer(serializers.Serializer):
    code = serializers.CharField(help_text="A fixed code for programs to check.")
    message = serializers.CharField(help_text="An explanation to show to people.")
    remedy = serializers.CharField(required=False, help_text="For some refusals, a code for what to do.")
    details = serializers.DictField(required=False, help_text="The values that the remedy needs.")


class ErrorSerializer(serializers.Serializer):
    error = CauseSerializer()


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = "reviewer.api.access.BearerAuthentication"
    name = "token"
    priority = 1

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        return {
            "type": "http",
            "scheme": "bearer",
            "description": "From `deepia api_token`, or your tokens page.",
        }


class EndpointSchema(AutoSchema):
    @property
    def handler(self) -> Any:
        return getattr(self.view, self.method.lower())

    def get_operation_id(self) -> str:
        return f"{self.method.lower()}{type(self.view).__name__}"

    def get_tags(self) -> list[str]:
        return [type(self.view).__module__.rpartition(".")[2]]

    def get_summary(self) -> str:
        return (inspect.getdoc(self.handler) or "").partition("\n")[0].removesuffix(".")

    def get_description(self) -> str:
        rest = (inspect.getdoc(self.handler) or "").partition("\n")[2]
        return f"{' '.join(rest.split())}\n\nFor {getattr(self.handler, 'audience', 'nobody')}.".strip()

    def get_override_parameters(self) -> list[Any]:
        if not getattr(self.handler, "idempotent", False):
            return []
        about = "If the same request is sent with this key within a day, it only returns the first response."
        return [
            OpenApiParameter(idempotency.HEADER, str, "header", description=about, pattern=idempotency.KEY)
        ]

    def _get_response_bodies(self, direction: Any = "response") -> dict[str, Any]:
        error = {"application/json": {"schema": self.resolve_serializer(ErrorSerializer(), direction).ref}}
        errors = dict(ERRORS)
        if getattr(self.handler, "idempotent", False):
            errors[422] = "`key_reused`: the idempotency key was used for a different request."
        return super()._get_response_bodies(direction) | {
            str(status): {"description": errors[status], "content": error}
            for status in sorted(errors, key=str)
        }

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> dict[str, Any]:
        schema = super()._map_basic_serializer(serializer, direction)
        # Only JSON bodies refuse unknown fields. An input with a file is a form, which ignores them.
        fields = (getattr(each, "child", each) for each in serializer.fields.values())
        if isinstance(serializer, Input) and not any(isinstance(each, Upload) for each in fields):
            schema["additionalProperties"] = False
        return schema
