"""Filings that were scored and ranked together."""

from typing import Any

from django.shortcuts import get_object_or_404
from rest_framework import serializers

from reviewer.api.access import ApiRequest, Audience
from reviewer.api.base import Endpoint, operation
from reviewer.api.paging import PageQuery, page_by, page_of
from reviewer.scoring import models


class BatchSerializer(serializers.Serializer):
    id = serializers.CharField()
    period = serializers.CharField()
    model_version = serializers.CharField(source="model_version.number")
    created_at = serializers.DateTimeField()
    ranked_at = serializers.DateTimeField(allow_null=True, help_text="Null while it is being scored.")
    size = serializers.IntegerField(help_text="The number of uncoded firms that were ranked.")
    accepted = serializers.IntegerField()
    rate_asked = serializers.FloatField(
        allow_null=True, help_text="In percent; null under a target accuracy."
    )
    rate_reached = serializers.FloatField(allow_null=True, help_text="From 0 to 1.")
    cutoff = serializers.FloatField(allow_null=True, help_text="The lowest score that the policy accepts.")
    explanation = serializers.CharField(help_text="Why the rate reached is not the rate asked for.")


class Batches(Endpoint):
    @operation(Audience.SUPERVISOR, query=PageQuery, returns=page_of(BatchSerializer))
    def get(self, request: ApiRequest, params: dict[str, Any]) -> dict[str, Any]:
        """List the batches, latest first.

        A job of the kind `classify` makes them.
        """
        batches = request.project.batches.select_related("period", "model_version")
        return page_by(request, batches, "-pk", params)


class Batch(Endpoint):
    @operation(Audience.SUPERVISOR, returns=BatchSerializer)
    def get(self, request: ApiRequest, batch_id: int) -> models.Batch:
        """Read a batch."""
        return get_object_or_404(request.project.batches, pk=batch_id)
