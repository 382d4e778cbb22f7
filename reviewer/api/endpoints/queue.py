"""Leasing firms to decide. A token holds its leases as a browser's tab does."""

from typing import Any

from rest_framework import serializers

from reviewer.api.access import ApiRequest, Audience
from reviewer.api.base import Endpoint, operation
from reviewer.api.endpoints.decisions import DecisionSerializer, holder_id
from reviewer.api.endpoints.firms import FilingSerializer
from reviewer.api.endpoints.suggestions import SuggestionSerializer
from reviewer.api.inputs import Input, RowId, optional_text
from reviewer.api.outputs import text_or_null, texts
from reviewer.coding import queue
from reviewer.coding.cards import Card
from reviewer.coding.decisions import coded_today
from reviewer.coding.leases import lease_card, queue_for, renew_leases
from reviewer.coding.obstacles import obstacle_to
from reviewer.firms.models import Lane

MAX_HELD = 100


class SeenSerializer(serializers.Serializer):
    """Send this back unchanged with the decision, so that it records what the coder saw."""

    assignment = text_or_null()
    prediction = text_or_null()
    document = serializers.CharField()


class ChangesSerializer(serializers.Serializer):
    """Sentences added and removed since the firm's last filing."""

    added = texts()
    removed = texts()


class SecondOpinionSerializer(serializers.Serializer):
    """What a large language model said. The reason is its own text, so never treat it as markup."""

    adviser = serializers.CharField(help_text="The language model and the version of the prompt.")
    code = serializers.CharField(help_text="Empty if it could not tell.")
    probability = serializers.FloatField()
    reason = serializers.CharField()
    has_weight = serializers.BooleanField(help_text="It is part of the suggestions' scores.")


class CardSerializer(serializers.Serializer):
    """A blind card has the text, and nothing from the model or from other people."""

    filing = serializers.CharField(source="filing.pk")
    firm_id = serializers.CharField(source="filing.firm.identifier")
    name = serializers.CharField(source="filing.name")
    period = serializers.CharField(source="filing.period")
    text = serializers.CharField(source="filing.document.text")
    source = serializers.CharField(source="filing.document.source")
    header_sic = serializers.CharField(source="filing.document.header_sic")
    blind = serializers.BooleanField()
    held_until = serializers.DateTimeField(allow_null=True, help_text="Null if the caller got no lease.")
    obstacle = serializers.CharField(help_text="Why the caller cannot decide it now.")
    warnings = texts()
    standing = FilingSerializer(source="sighted", allow_null=True)
    old_code = text_or_null("sighted.old_industry.code", "Its code in an older scheme.")
    suggestions = SuggestionSerializer(source="options", many=True)
    second_opinion = SecondOpinionSerializer(allow_null=True)
    earlier = FilingSerializer(many=True, help_text="The firm's filings in earlier periods, latest first.")
    changes = ChangesSerializer(allow_null=True)
    remarks = DecisionSerializer(many=True, help_text="Earlier decisions and notes on this filing.")
    seen = SeenSerializer()


class StandstillSerializer(serializers.Serializer):
    """Why a queue has nothing for the caller."""

    held = serializers.IntegerField(help_text="Firms that other people hold.")
    next_free = serializers.DateTimeField(allow_null=True)
    passed = serializers.IntegerField(help_text="Skipped by the caller.")
    answered = serializers.IntegerField(help_text="Firms that the caller coded, awaiting a second coder.")
    elsewhere = serializers.IntegerField(help_text="Waiting in other sectors.")


class LeaseSerializer(serializers.Serializer):
    """Either `card` or `standstill` is null."""

    card = CardSerializer(allow_null=True)
    standstill = StandstillSerializer(allow_null=True)


class QueueSerializer(serializers.Serializer):
    waiting = serializers.IntegerField()
    coded_today = serializers.IntegerField(help_text="Firms that the caller coded today.")


class RenewalSerializer(serializers.Serializer):
    lost = texts(help_text="The filings that someone else has taken or decided.")


class QueueQuery(Input):
    lane = serializers.ChoiceField([Lane.CODERS.value, Lane.SUPERVISORS.value], default=Lane.CODERS.value)
    sector = optional_text("Only firms whose suggestion is under this top-level code.")


class Wanted(QueueQuery):
    order = serializers.ChoiceField(queue.Order.choices, default=queue.Order.USUAL.value)
    filing = RowId(required=False, help_text="Lease this filing instead of the next, as for a correction.")
    have = serializers.ListField(
        child=RowId(), required=False, max_length=MAX_HELD, help_text="Filings you already have, to skip."
    )


class Held(Input):
    filings = serializers.ListField(child=RowId(), max_length=MAX_HELD)


class Queue(Endpoint):
    @operation(Audience.CODER, query=QueueQuery, returns=QueueSerializer)
    def get(self, request: ApiRequest, params: dict[str, Any]) -> dict[str, Any]:
        """Count the firms in the queue."""
        return {
            "waiting": queue_for(request, **params).length,
            "coded_today": coded_today(request.project, request.user),
        }


class Lease(Endpoint):
    @operation(Audience.CODER, body=Wanted, returns=LeaseSerializer)
    def post(self, request: ApiRequest, params: dict[str, Any]) -> dict[str, Any]:
        """Lease a firm for five minutes, and get its card.

        A firm that the account already holds comes first.
        """
        filing, have = params.pop("filing", None), params.pop("have", [])
        view = queue_for(request, **params)
        card = lease_card(request, view, filing_id=filing, page=holder_id(request), have=have)
        return {"card": _shown(request, card)} if card else {"standstill": view.why_empty()}


class Renewal(Endpoint):
    @operation(Audience.CODER, body=Held, returns=RenewalSerializer)
    def post(self, request: ApiRequest, params: dict[str, Any]) -> dict[str, Any]:
        """Hold firms for five minutes from now."""
        return {"lost": renew_leases(request, params["filings"], page=holder_id(request))}


class LeaseRelease(Endpoint):
    @operation(Audience.CODER, status=204)
    def post(self, request: ApiRequest) -> None:
        """Release all of this token's leases in the project."""
        queue.release(coder=request.user, page=holder_id(request))


class Unskip(Endpoint):
    @operation(Audience.CODER, status=204)
    def post(self, request: ApiRequest) -> None:
        """Put the firms that you skipped back in your queue."""
        queue_for(request).forget_passes()


def _shown(request: ApiRequest, card: Card) -> dict[str, Any]:
    filing = card.filing
    seen = {} if card.blind else {"assignment": filing.assignment_id, "prediction": filing.prediction_id}
    return vars(card) | {
        "second_opinion": card.second_opinion,
        "sighted": None if card.blind else filing,
        "held_until": filing.held_until if filing.held_by_id == request.user.pk else None,
        "obstacle": obstacle_to(request.user, filing, request.supervises),
        "seen": seen | {"document": filing.document_id},
    }
