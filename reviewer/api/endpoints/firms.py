"""A project's firms, and each one's history."""

from typing import Any

from django.shortcuts import get_object_or_404
from rest_framework import serializers

from reviewer.api.access import ApiRequest, Audience
from reviewer.api.base import Endpoint, operation
from reviewer.api.inputs import optional_text
from reviewer.api.outputs import text_or_null
from reviewer.api.paging import PageQuery, next_address, page_of
from reviewer.coding.blindness import hidden_from
from reviewer.coding.history import HistoryItem, firm_history
from reviewer.firms.listing import list_firms
from reviewer.firms.models import Status

BLIND = "It is being coded blind, so its filings are hidden from the caller."


class FilingSerializer(serializers.Serializer):
    id = serializers.CharField()
    period = serializers.CharField()
    status = serializers.ChoiceField(Status.values)
    code = text_or_null("assignment.industry.code")
    title = text_or_null("assignment.industry.title")
    suggested_code = text_or_null("prediction.industry.code")
    score = serializers.FloatField(source="prediction.score", allow_null=True)


class ListedFirmSerializer(serializers.Serializer):
    firm_id = serializers.CharField(source="identifier")
    name = serializers.CharField()
    blind = serializers.BooleanField(help_text=BLIND)
    filings = FilingSerializer(many=True, help_text="Those that pass the filters, latest first.")


class ScoreSerializer(serializers.Serializer):
    code = serializers.CharField()
    score = serializers.FloatField()


class StepSerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    who = serializers.CharField()
    what = serializers.CharField()
    note = serializers.CharField()
    standing = serializers.BooleanField(source="current", help_text="This step gave the current code.")
    suggestions = ScoreSerializer(many=True)
    earlier_text = text_or_null("earlier_text.text", "The text at that time, if it has changed since.")

    def to_representation(self, step: HistoryItem) -> dict[str, Any]:
        scores = [{"code": code, "score": score} for code, score in step.suggestions]
        return super().to_representation(step._asdict() | {"suggestions": scores})


class FilingHistorySerializer(serializers.Serializer):
    filing = FilingSerializer()
    text = serializers.CharField(source="filing.document.text")
    problem = serializers.CharField(source="filing.document.problem")
    old_code = text_or_null("filing.old_industry.code", "Its code in an older scheme.")
    may_decide = serializers.BooleanField()
    steps = StepSerializer(many=True, help_text="Latest first.")


class FirmSerializer(serializers.Serializer):
    firm_id = serializers.CharField(source="firm.identifier")
    name = serializers.CharField(source="firm.name")
    blind = serializers.BooleanField(help_text=BLIND)
    history = FilingHistorySerializer(many=True, help_text="Latest period first.")


class FirmQuery(PageQuery):
    q = optional_text("Part of a name or an id; one or two letters must be its start.", max_length=200)
    period = optional_text()
    status = serializers.ChoiceField(Status.values, required=False)
    code = optional_text("An industry code at any level.")


class Firms(Endpoint):
    @operation(Audience.CODER, query=FirmQuery, returns=page_of(ListedFirmSerializer))
    def get(self, request: ApiRequest, params: dict[str, Any]) -> dict[str, Any]:
        """List or search the firms, by id."""
        place = {"after": params.pop("cursor", ""), "size": params.pop("limit")}
        firms, after = list_firms(project=request.project, hidden=hidden_from(request), **params, **place)
        return {"results": firms, "next": next_address(request, after) if after else None}


class Firm(Endpoint):
    @operation(Audience.CODER, returns=FirmSerializer)
    def get(self, request: ApiRequest, firm_id: str) -> dict[str, Any]:
        """Read a firm's texts and codes, and all that happened to them."""
        firm = get_object_or_404(request.project.firms, identifier=firm_id)
        blind, history = firm_history(request, firm)
        return {"firm": firm, "blind": blind is not None, "history": history}
