"""What is auto-accepted and audited."""

from typing import Any

from rest_framework import serializers

from reviewer.api.access import ApiRequest, Audience
from reviewer.api.base import Endpoint, operation
from reviewer.api.inputs import Input
from reviewer.api.outputs import TallySerializer, text_or_null, texts
from reviewer.core.errors import Refusal
from reviewer.policy.changes import MOST_DECISIONS, MOST_REQUESTS, proposed, set_policy
from reviewer.policy.preview import PolicyPreview, preview_policy
from reviewer.projects.models import Aim, Project
from reviewer.scoring.promotions import live_version


def _settings(*, required: bool) -> dict[str, serializers.Field]:
    percent = {"min_value": 0, "max_value": 100, "required": required, "help_text": "In percent."}
    return {
        "aim": serializers.ChoiceField(Aim.choices, required=required),
        "production_rate": serializers.FloatField(**percent),
        "target_accuracy": serializers.FloatField(allow_null=True, **percent),
        "score_floor": serializers.FloatField(min_value=0, max_value=1, required=required),
        "always_review": texts(required=required, help_text="Codes that always go to a person."),
        "audit_share": serializers.FloatField(**percent),
        "automatic_audit_share": serializers.BooleanField(
            required=required,
            help_text="Under a target, the share is then chosen for each batch. Setting audit_share turns it off.",
        ),
        "double_share": serializers.FloatField(**percent),
        "learn_from_auto_accepted": serializers.BooleanField(required=required),
        "retrain_after": serializers.IntegerField(
            min_value=0,
            max_value=MOST_DECISIONS,
            required=required,
            help_text="The nightly run retrains after this many new decisions; with 0, it does not.",
        ),
        "retrain_monthly": serializers.BooleanField(required=required),
        "second_opinion_share": serializers.FloatField(**percent),
        "second_opinion_limit": serializers.IntegerField(
            min_value=0, max_value=MOST_REQUESTS, required=required, help_text="The most requests in a day."
        ),
    }


class PolicySerializer(serializers.Serializer):
    suspended = serializers.BooleanField(help_text="Audits missed the target, so auto-accepting is paused.")

    def get_fields(self) -> dict[str, serializers.Field]:
        return _settings(required=True) | super().get_fields()


class PolicyChanges(Input):
    new_batches_only = serializers.BooleanField(
        required=False, help_text="Leave earlier batches as they are."
    )

    def get_fields(self) -> dict[str, serializers.Field]:
        return _settings(required=False) | super().get_fields()


class PointSerializer(serializers.Serializer):
    rate = serializers.FloatField()
    tally = TallySerializer()


class OutlookSerializer(serializers.Serializer):
    rate = serializers.FloatField()
    accepted = serializers.IntegerField(
        help_text="Firms that would be auto-accepted, of those in open periods that nobody decided or holds."
    )
    reopened = serializers.IntegerField(help_text="Auto-accepted firms that would go back to the queue.")
    expected = TallySerializer(help_text="The expected accuracy of the auto-accepted firms.")
    from_audits = serializers.BooleanField(help_text="True if `expected` is from audits, not held-out firms.")
    errors = serializers.ListField(
        child=serializers.IntegerField(), allow_null=True, help_text="Wrong codes: estimate, low, high."
    )
    answers_left = serializers.IntegerField(source="to_code", help_text="Answers that people must give.")
    hours = serializers.FloatField()
    certificate = text_or_null()
    nights_to_certify = serializers.IntegerField(
        allow_null=True, help_text="A forecast. Null if the target is certified, or is unlikely to be."
    )
    certified_rate = serializers.FloatField()
    remarks = texts()
    audited = PointSerializer(many=True, help_text="Accuracy by rate, on audits.")
    held_out = PointSerializer(many=True, help_text="Accuracy by rate, on held-out firms.")


class Policy(Endpoint):
    @operation(Audience.SUPERVISOR, returns=PolicySerializer)
    def get(self, request: ApiRequest) -> Project:
        """Read the policy."""
        return request.project

    @operation(Audience.SUPERVISOR, body=PolicyChanges, returns=PolicySerializer)
    def patch(self, request: ApiRequest, params: dict[str, Any]) -> Project:
        """Change some settings, and apply the policy.

        It moves only firms of open periods that no person has decided or holds, and it ends a suspension.
        """
        set_policy(project=request.project, user=request.user, **params)
        return request.project


class Outlook(Endpoint):
    @operation(Audience.SUPERVISOR, body=PolicyChanges, returns=OutlookSerializer, writes=False)
    def post(self, request: ApiRequest, params: dict[str, Any]) -> PolicyPreview:
        """Show what some changes would do, and change nothing."""
        version = live_version(request.project)
        if version is None:
            raise Refusal(f"{request.project} has no model yet, so there is nothing to preview.", "train")
        new_batches_only = params.pop("new_batches_only", False)
        return preview_policy(proposed(request.project, **params), version, new_batches_only=new_batches_only)
