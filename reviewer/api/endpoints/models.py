"""Model versions, and what the live one has found."""

from typing import Any

from django.http import Http404
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from reviewer.api.access import ApiRequest, Audience
from reviewer.api.base import Endpoint, operation
from reviewer.api.inputs import Input, optional_text
from reviewer.api.outputs import IndustrySerializer, texts
from reviewer.api.paging import PageQuery, page_by, page_of
from reviewer.policy.changes import promote
from reviewer.quality.likely_errors import likely_errors
from reviewer.quality.movement import IndustryMovement, movement_of
from reviewer.scoring.models import ModelVersion
from reviewer.scoring.promotions import live_version, may_auto_accept


class VersionSerializer(serializers.Serializer):
    number = serializers.CharField()
    model = serializers.CharField()
    created_at = serializers.DateTimeField()
    periods = texts(help_text="The periods that it learned from.")
    firms = serializers.IntegerField()
    held_out_firms = serializers.IntegerField()
    accuracy = serializers.FloatField(allow_null=True, help_text="On the held-out firms.")
    validated = serializers.BooleanField()
    comparison = serializers.CharField(help_text="How it compared with the version that was live then.")
    live = serializers.SerializerMethodField()
    may_auto_accept = serializers.SerializerMethodField()

    def get_live(self, version: ModelVersion) -> bool:
        return version == live_version(version.project)

    def get_may_auto_accept(self, version: ModelVersion) -> bool:
        return may_auto_accept(version)


class SuspectSerializer(serializers.Serializer):
    filing = serializers.CharField(source="filing.pk")
    firm_id = serializers.CharField(source="filing.firm.identifier")
    name = serializers.CharField(source="filing.name")
    period = serializers.CharField(source="filing.period")
    imported = IndustrySerializer(source="filing.assignment.industry")
    suggested = IndustrySerializer(source="prediction.industry")
    score = serializers.FloatField(source="prediction.score")


class SuspectsSerializer(serializers.Serializer):
    results = SuspectSerializer(many=True)


class NeighbourSerializer(serializers.Serializer):
    industry = IndustrySerializer()
    similarity = serializers.FloatField()


class StageSerializer(serializers.Serializer):
    period = serializers.CharField()
    weight = serializers.FloatField()
    firms = serializers.IntegerField()
    nearest = NeighbourSerializer(many=True)


class ConvergenceSerializer(serializers.Serializer):
    pair = IndustrySerializer(many=True)
    before = serializers.FloatField()
    after = serializers.FloatField()


class MovementSerializer(serializers.Serializer):
    industry = IndustrySerializer()
    definition_weight = serializers.FloatField()
    periods = StageSerializer(many=True)
    converging = ConvergenceSerializer(many=True, help_text="Pairs of industries that are getting closer.")


class Trust(Input):
    trusted = serializers.BooleanField(
        default=False, help_text="Let it auto-accept even if it is not validated."
    )


class MovementQuery(Input):
    code = optional_text("Default: the industry with the most firms.")


class Versions(Endpoint):
    @operation(Audience.SUPERVISOR, query=PageQuery, returns=page_of(VersionSerializer))
    def get(self, request: ApiRequest, params: dict[str, Any]) -> dict[str, Any]:
        """List the model versions, latest first."""
        return page_by(request, request.project.model_versions.all(), "-number", params)


class Version(Endpoint):
    @operation(Audience.SUPERVISOR, returns=VersionSerializer)
    def get(self, request: ApiRequest, number: int) -> ModelVersion:
        """Read a model version."""
        return get_object_or_404(request.project.model_versions, number=number)


class VersionRelease(Endpoint):
    @operation(Audience.SUPERVISOR, body=Trust, returns=VersionSerializer)
    def post(self, request: ApiRequest, number: int, params: dict[str, Any]) -> ModelVersion:
        """Make a version live: promote it, or roll back to it."""
        version = get_object_or_404(request.project.model_versions, number=number)
        promote(version=version, user=request.user, **params)
        return version


class LikelyErrors(Endpoint):
    @operation(Audience.SUPERVISOR, returns=SuspectsSerializer)
    def get(self, request: ApiRequest) -> dict[str, Any]:
        """List the imported codes that the live model is sure are wrong, surest first."""
        live = live_version(request.project)
        return {"results": likely_errors(live) if live else []}


class Movement(Endpoint):
    @operation(Audience.SUPERVISOR, query=MovementQuery, returns=MovementSerializer)
    def get(self, request: ApiRequest, params: dict[str, Any]) -> IndustryMovement:
        """Show which industries lie near one, period by period."""
        live = live_version(request.project)
        if moves := movement_of(live, params["code"]) if live else None:
            return moves
        raise Http404("No live model has learned from coded firms yet.")
