"""How an operation reads in the OpenAPI document."""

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
    404: "`not_found`, which is also the answer for a project of which the account is no member.",
    429: "`throttled`: wait for the seconds in `Retry-After`.",
    "default": "Any other error.",
}


class CauseSerializer(serializers.Serializer):
    code = serializers.CharField(help_text="For programs.")
    message = serializers.CharField(help_text="For people.")
    remedy = serializers.CharField(required=False, help_text="For some refusals, a code for what to do.")
    details = serializers.DictField(required=False, help_text="What that remedy refers to.")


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
        about = "Sent again with the same request within a day, it gives the first answer and does nothing."
        return [
            OpenApiParameter(idempotency.HEADER, str, "header", description=about, pattern=idempotency.KEY)
        ]

    def _get_response_bodies(self, direction: Any = "response") -> dict[str, Any]:
        error = {"application/json": {"schema": self.resolve_serializer(ErrorSerializer(), direction).ref}}
        errors = dict(ERRORS)
        if getattr(self.handler, "idempotent", False):
            errors[422] = "`key_reused`: the idempotency key came with another request."
        return super()._get_response_bodies(direction) | {
            str(status): {"description": errors[status], "content": error}
            for status in sorted(errors, key=str)
        }

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> dict[str, Any]:
        schema = super()._map_basic_serializer(serializer, direction)
        # A form's unknown fields are passed over, and only a form has files.
        fields = (getattr(each, "child", each) for each in serializer.fields.values())
        if isinstance(serializer, Input) and not any(isinstance(each, Upload) for each in fields):
            schema["additionalProperties"] = False
        return schema
