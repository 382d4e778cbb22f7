"""Deciding a firm, and taking it back."""

from typing import Any
from uuid import UUID, uuid4, uuid5

from django.shortcuts import get_object_or_404
from rest_framework import serializers

from reviewer.api.access import ApiRequest, Audience
from reviewer.api.base import Endpoint, operation
from reviewer.api.inputs import Input, RowId, optional_text
from reviewer.api.outputs import text_or_null
from reviewer.api.paging import PageQuery, page_by, page_of
from reviewer.coding.decisions import Answer, decide, given_by, undo
from reviewer.coding.forms import MAX_NOTE
from reviewer.coding.models import Decision, Outcome, Reason


class DecisionSerializer(serializers.Serializer):
    # Do not reveal whether it became the code: a blind coder could infer the model's answer, and then undo.
    id = serializers.UUIDField(source="key")
    filing = serializers.CharField(source="filing_id")
    firm_id = serializers.CharField(source="filing.firm.identifier")
    period = serializers.CharField(source="filing.period")
    coder = serializers.CharField()
    outcome = serializers.ChoiceField(Outcome.values)
    code = text_or_null("industry.code")
    reason = serializers.CharField()
    note = serializers.CharField()
    blind = serializers.SerializerMethodField()
    obstacle = serializers.CharField(help_text="If not empty, why it was kept but not applied.")
    undone = serializers.SerializerMethodField()
    created_at = serializers.DateTimeField()

    def get_blind(self, decision: Decision) -> bool:
        return bool(decision.blind)

    def get_undone(self, decision: Decision) -> bool:
        return hasattr(decision, "undone_by")


class SeenRows(Input):
    """The card's `seen`, unchanged. Without it, a decision does not replace a person's or an imported code."""

    assignment = RowId(required=False, allow_null=True)
    prediction = RowId(required=False, allow_null=True)
    document = RowId(required=False)


class NewDecision(Input):
    filing = RowId()
    outcome = serializers.ChoiceField(
        [each for each in Outcome.values if each != Outcome.UNDO], default=Outcome.CODE.value
    )
    code = optional_text("At the project's level or deeper.", max_length=50)
    reason = serializers.ChoiceField(Reason.choices, required=False, help_text="Why the firm is uncodable.")
    note = optional_text(max_length=MAX_NOTE)
    seconds = serializers.FloatField(
        required=False, min_value=0, max_value=10**7, help_text="How long it took."
    )
    seen = SeenRows(required=False)


def holder_id(request: ApiRequest) -> UUID:
    """The id under which this token holds leases in this project, as a browser tab does with its page id."""
    return uuid5(UUID(request.auth.digest[:32]), str(request.project.pk))


class Decisions(Endpoint):
    @operation(Audience.CODER, query=PageQuery, returns=page_of(DecisionSerializer))
    def get(self, request: ApiRequest, params: dict[str, Any]) -> dict[str, Any]:
        """List your own decisions, latest first.

        For everyone's decisions, read the log.
        """
        return page_by(request, given_by(request.project, request.user), "-pk", params)

    @operation(Audience.CODER, body=NewDecision, returns=DecisionSerializer, status=201)
    def post(self, request: ApiRequest, params: dict[str, Any]) -> Decision:
        """Code a firm, or mark it uncodable, skip it or refer it.

        An answer that comes too late is kept, and its `obstacle` says why it was not applied.
        """
        seen = {f"seen_{name}": row for name, row in params.pop("seen", {}).items()}
        answer = Answer(key=uuid4(), **params, **seen)
        return decide(
            project=request.project, coder=request.user, answer=answer, supervises=request.supervises
        )


class Undo(Endpoint):
    @operation(Audience.CODER, returns=DecisionSerializer)
    def post(self, request: ApiRequest, decision_id: UUID) -> Decision:
        """Take back your own decision.

        A firm that returns to the queue is leased to you. Sent again, it changes nothing.
        """
        mine = request.project.decisions.filter(coder=request.user)
        get_object_or_404(mine, key=decision_id)
        key = uuid5(decision_id, Outcome.UNDO)
        undo(
            project=request.project, coder=request.user, key=key, target=decision_id, page=holder_id(request)
        )
        return mine.get(key=decision_id)
