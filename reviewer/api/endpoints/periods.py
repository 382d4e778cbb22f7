"""Periods, and closing them."""

from typing import Any

from django.shortcuts import get_object_or_404
from rest_framework import serializers

from reviewer.api.access import ApiRequest, Audience
from reviewer.api.base import Endpoint, operation
from reviewer.api.endpoints.jobs import JobSerializer
from reviewer.api.outputs import CountsSerializer, TallySerializer, text_or_null, texts
from reviewer.api.paging import PageQuery, page_by, page_of
from reviewer.lifecycle.period_report import PeriodReport, period_report
from reviewer.lifecycle.retraining import close_and_retrain


class PeriodSerializer(serializers.Serializer):
    name = serializers.CharField()
    closed_at = serializers.DateTimeField(allow_null=True)


class PeriodCountsSerializer(serializers.Serializer):
    name = serializers.CharField(source="period.name")
    closed_at = serializers.DateTimeField(source="period.closed_at", allow_null=True)
    counts = CountsSerializer()


class PeriodReportSerializer(PeriodCountsSerializer):
    audited = TallySerializer(help_text="The audited accuracy of the auto-accepted firms.")
    unanswered_audits = serializers.IntegerField(help_text="Unanswered audits of auto-accepted firms.")
    closes_with = texts(source="earlier", help_text="Earlier open periods, which close with it.")
    unfinished = texts(help_text="What closing would do to each kind of unfinished firm.")
    scored_by = serializers.SerializerMethodField(help_text="The model versions that scored its firms.")
    next_version = text_or_null("next_version.number", "The first version trained after it closed.")

    def get_scored_by(self, report: PeriodReport) -> list[str]:
        return [str(each.number) for each in report.scored_by]


class ClosingSerializer(serializers.Serializer):
    summary = serializers.CharField()
    job = JobSerializer(help_text="It trains the next model version.")


class Periods(Endpoint):
    @operation(Audience.CODER, query=PageQuery, returns=page_of(PeriodSerializer))
    def get(self, request: ApiRequest, params: dict[str, Any]) -> dict[str, Any]:
        """List the periods, earliest first."""
        return page_by(request, request.project.periods.all(), "position", params)


class Period(Endpoint):
    @operation(Audience.SUPERVISOR, returns=PeriodReportSerializer)
    def get(self, request: ApiRequest, period: str) -> PeriodReport:
        """Read what a period holds, and what closing it would do."""
        return period_report(get_object_or_404(request.project.periods, name=period))


class Closing(Endpoint):
    @operation(Audience.SUPERVISOR, returns=ClosingSerializer)
    def post(self, request: ApiRequest, period: str) -> dict[str, Any]:
        """Close a period for good, with any earlier ones, and start training."""
        found = get_object_or_404(request.project.periods, name=period)
        summary, job = close_and_retrain(period=found, user=request.user)
        return {"summary": summary, "job": job}
