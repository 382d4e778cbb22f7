"""Strict input parsing. A code sent as the number 10.10 is an error, and so is a misspelt field."""

import json
from collections.abc import Mapping
from decimal import Decimal
from typing import IO, Any, NoReturn

from django.http import QueryDict
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.exceptions import ParseError, ValidationError
from rest_framework.parsers import JSONParser

JSON_TYPES = [
    (serializers.BooleanField, (bool,), "true or false"),
    (serializers.IntegerField, (int,), "a whole number"),
    (serializers.FloatField, (int, Decimal), "a number"),
    (serializers.ListField, (list,), "a list"),
    (serializers.CharField | serializers.ChoiceField | serializers.UUIDField, (str,), "a string"),
]


class ExactJSONParser(JSONParser):
    """Parses decimals as ``Decimal``, so that they keep the digits that were sent."""

    def parse(self, stream: IO[bytes], media_type: str | None = None, parser_context: Any = None) -> Any:
        try:
            return json.loads(stream.read(), parse_float=Decimal, parse_constant=_no_constant)
        except (ValueError, ArithmeticError, RecursionError) as error:
            raise ParseError(f"The body is not valid JSON: {error}") from error


class Input(serializers.Serializer):
    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and not isinstance(data, QueryDict):
            errors = {name: error for name, value in data.items() if (error := self._error(name, value))}
            if errors:
                raise ValidationError(errors)
        return super().to_internal_value(data)

    def _error(self, name: str, value: Any) -> str:
        if name not in self.fields:
            return f"There is no such field. The fields are {', '.join(self.fields)}."
        return _wrong_type(self.fields[name], value)


class RowId(serializers.RegexField):
    """A database id, which the API sends and receives as a string."""

    def __init__(self, **options: Any) -> None:
        super().__init__(
            r"^[1-9][0-9]{0,17}$",
            error_messages={"invalid": "This is not an id that the API gave."},
            **options,
        )

    def run_validation(self, *data: Any) -> int | None:
        text = super().run_validation(*data)
        return None if text is None else int(text)


@extend_schema_field(OpenApiTypes.BINARY)
class Upload(serializers.FileField):
    """Accepts empty files, so that the file's reader can give a more useful message."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_empty_file=True, **options)


def optional_text(help_text: str | None = None, **options: Any) -> serializers.CharField:
    return serializers.CharField(default="", allow_blank=True, help_text=help_text, **options)


def _wrong_type(field: serializers.Field, value: Any) -> str:
    for kind, types, name in JSON_TYPES:
        if isinstance(field, kind) and value is not None and type(value) not in types:
            return f"Send {name}."
    if isinstance(field, serializers.ListField):
        for place, item in enumerate(value or ()):
            if error := _wrong_type(field.child, item):
                return f"Item {place} has the wrong type. {error}"
    return ""


def _no_constant(name: str) -> NoReturn:
    raise ValueError(f"{name} is not a number in JSON.")
