"""The state of a project's work: its figures, its alarms and its log."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Q
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from reviewer.api.access import ApiRequest, Audience
from reviewer.api.base import Endpoint, operation
from reviewer.api.endpoints.decisions import DecisionSerializer
from reviewer.api.endpoints.periods import PeriodCountsSerializer
from reviewer.api.inputs import optional_text
from reviewer.api.outputs import TallySerializer, text_or_null
from reviewer.api.paging import PageQuery, page, page_by, page_of
from reviewer.dashboard.figures import dashboard
from reviewer.dashboard.log import LogLine, log_lines
from reviewer.jobs.services import workers_alive
from reviewer.quality.alarms import dismiss
from reviewer.quality.models import Alarm, AlarmKind


class AlarmSerializer(serializers.Serializer):
    id = serializers.CharField()
    trouble = serializers.ChoiceField(AlarmKind.choices, source="kind")
    text = serializers.CharField()
    raised_at = serializers.DateTimeField()
    cleared_at = serializers.DateTimeField(allow_null=True)
    cleared_by = text_or_null()


class BacklogSerializer(serializers.Serializer):
    firms = serializers.IntegerField()
    to_adjudicate = serializers.IntegerField()
    since = serializers.DateTimeField(allow_null=True)


class ReachedSerializer(serializers.Serializer):
    """The ranked firms of open periods, and how many of them were auto-accepted."""

    firms = serializers.IntegerField()
    accepted = serializers.IntegerField()
    rate = serializers.FloatField(allow_null=True)


class WeekSerializer(serializers.Serializer):
    monday = serializers.DateField()
    tally = TallySerializer()


class ConfusionSerializer(serializers.Serializer):
    model = serializers.CharField(help_text="A code and its title.")
    person = serializers.CharField()
    firms = serializers.IntegerField()

    def to_representation(self, confusion: tuple[str, str, int]) -> dict[str, Any]:
        return dict(zip(self.fields, confusion, strict=True))


class OverviewSerializer(serializers.Serializer):
    periods = PeriodCountsSerializer(many=True, help_text="Latest first.")
    pending = serializers.IntegerField(help_text="Filings of open periods that await a score.")
    backlog = BacklogSerializer()
    reached = ReachedSerializer()
    audited = TallySerializer(help_text="Accuracy of auto-accepted firms. Skipped audits count as errors.")
    open_audits = serializers.IntegerField(help_text="Auto-accepted firms that still wait for their audit.")
    certificate = text_or_null(help_text="What is certified for the target accuracy.")
    weeks = WeekSerializer(many=True, help_text="Audited accuracy in the latest weeks that had audits.")
    confused = ConfusionSerializer(
        many=True, help_text="What the model said and a person corrected most often."
    )
    alarms = AlarmSerializer(many=True, help_text="The latest open alarms.")
    live_version = text_or_null("live.number")
    untrusted = serializers.BooleanField(help_text="The live version is not allowed to auto-accept.")
    held_back_version = text_or_null("held_back.number", "The newest version, if it never went live.")
    outdated = serializers.BooleanField(help_text="Another version scored firms that are still undecided.")
    workers = serializers.IntegerField(help_text="The number of running workers. With none, jobs wait.")


class LogEventSerializer(serializers.Serializer):
    user = text_or_null(help_text="Null for a command or the system.")
    text = serializers.CharField()


class LogLineSerializer(serializers.Serializer):
    """An event or a decision."""

    at = serializers.DateTimeField()
    event = LogEventSerializer(allow_null=True)
    decision = DecisionSerializer(allow_null=True)


class AlarmQuery(PageQuery):
    with_cleared = serializers.BooleanField(default=False)


class LogQuery(PageQuery):
    q = optional_text("A person, firm, code, note or setting.", max_length=200)


class Overview(Endpoint):
    @operation(Audience.SUPERVISOR, returns=OverviewSerializer)
    def get(self, request: ApiRequest) -> dict[str, Any]:
        """Read the project's figures."""
        return vars(dashboard(request.project)) | {"workers": workers_alive()}


class Alarms(Endpoint):
    @operation(Audience.SUPERVISOR, query=AlarmQuery, returns=page_of(AlarmSerializer))
    def get(self, request: ApiRequest, params: dict[str, Any]) -> dict[str, Any]:
        """List the open alarms, latest first."""
        alarms = request.project.alarms.select_related("cleared_by")
        return page_by(
            request, alarms if params["with_cleared"] else alarms.filter(cleared_at=None), "-pk", params
        )


class Dismissal(Endpoint):
    @operation(Audience.SUPERVISOR, returns=AlarmSerializer)
    def post(self, request: ApiRequest, alarm_id: int) -> Alarm:
        """Dismiss an alarm.

        An alarm about accuracy ends only when a policy is applied.
        """
        alarm = get_object_or_404(request.project.alarms, pk=alarm_id)
        dismiss(alarm=alarm, user=request.user)
        alarm.refresh_from_db()
        return alarm


class Log(Endpoint):
    @operation(Audience.SUPERVISOR, query=LogQuery, returns=page_of(LogLineSerializer))
    def get(self, request: ApiRequest, params: dict[str, Any]) -> dict[str, Any]:
        """List what everyone did, latest first."""
        # The cursor holds the last event id and the last decision id, since several lines can share a time.
        before = params.get("cursor", {})
        earlier = {kind: Q(pk__lt=last) for kind, last in before.items()}
        lines = log_lines(request, params["q"], params["limit"] + 1, **earlier)
        return page(request, lines, params["limit"], lambda shown: before | _last_ids(shown))


def _last_ids(lines: Sequence[LogLine]) -> dict[str, int]:
    last = {}
    for line in lines:
        if line.event:
            last["of_events"] = line.event.pk
        if line.decision:
            last["of_decisions"] = line.decision.pk
    return last
