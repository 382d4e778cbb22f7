"""Cursor pagination. A cursor holds the last key seen, so a late page is as fast as the first."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from django.conf import settings
from django.core import signing
from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.utils.urls import replace_query_param

from reviewer.api.inputs import Input


class Cursor(serializers.CharField):
    """A cursor is signed with its list's path, so it cannot be forged or used with another list."""

    def run_validation(self, *data: Any) -> Any:
        text = super().run_validation(*data)
        try:
            return _signer(self.context["request"]).unsign_object(text)
        except signing.BadSignature:
            raise serializers.ValidationError(
                "This is not a cursor of this list. Start without one."
            ) from None


class PageQuery(Input):
    limit = serializers.IntegerField(min_value=1, max_value=500, default=100)
    cursor = Cursor(required=False, help_text="Taken from `next` in the previous page.")


@cache
def page_of(item: type[serializers.Serializer]) -> type[serializers.Serializer]:
    fields = {
        "results": item(many=True),
        "next": serializers.CharField(allow_null=True, help_text="The next page's address."),
    }
    return type(f"{item.__name__.removesuffix('Serializer')}Page", (serializers.Serializer,), fields)


def page(
    request: Request, rows: Sequence[Any], limit: int, key: Callable[[Sequence[Any]], Any]
) -> dict[str, Any]:
    """Build a page. Pass ``limit + 1`` rows if there are more. ``key`` gives the cursor for the rows shown."""
    if len(rows) <= limit:
        return {"results": rows, "next": None}
    return {"results": rows[:limit], "next": next_address(request, key(rows[:limit]))}


def next_address(request: Request, key: Any) -> str:
    own = (
        settings.PUBLIC_URL + request.get_full_path() if settings.PUBLIC_URL else request.build_absolute_uri()
    )
    return replace_query_param(own, "cursor", _signer(request).sign_object(key))


def page_by(request: Request, rows: QuerySet, order: str, params: dict[str, Any]) -> dict[str, Any]:
    """A page of rows, ordered by a unique field."""
    field = order.removeprefix("-")
    if "cursor" in params:
        rows = rows.filter(**{f"{field}__{'gt' if field == order else 'lt'}": params["cursor"]})
    found = list(rows.order_by(order)[: params["limit"] + 1])
    return page(request, found, params["limit"], lambda shown: getattr(shown[-1], field))


def _signer(request: Request) -> signing.Signer:
    return signing.Signer(salt=f"cursor {request.path}")
