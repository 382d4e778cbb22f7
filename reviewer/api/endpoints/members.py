"""A project's members, and how well its coders agree."""

from typing import Any

from django.shortcuts import get_object_or_404
from rest_framework import serializers

from reviewer.api.access import ApiRequest, Audience
from reviewer.api.base import Endpoint, operation
from reviewer.api.inputs import Input
from reviewer.api.outputs import TallySerializer, text_or_null
from reviewer.api.paging import PageQuery, page_by, page_of
from reviewer.projects.members import change_member
from reviewer.projects.models import Role
from reviewer.quality.agreement import agreement_by_level, coder_records


class MemberSerializer(serializers.Serializer):
    username = serializers.CharField(source="user.username")
    email = serializers.CharField(source="user.email")
    role = serializers.ChoiceField(Role.values)


class ChangedMemberSerializer(MemberSerializer):
    password = text_or_null(help_text="A new account's password. It is returned only once.")


class CoderSerializer(serializers.Serializer):
    username = serializers.CharField(source="name")
    firms = serializers.IntegerField()
    median_seconds = serializers.FloatField(source="seconds", allow_null=True)
    adjudicated = TallySerializer(help_text="How often an adjudicator agreed.")


class LevelSerializer(serializers.Serializer):
    level = serializers.IntegerField()
    tally = TallySerializer(help_text="How often the two blind coders agreed.")
    kappa = serializers.FloatField(allow_null=True)


class AgreementSerializer(serializers.Serializer):
    coders = CoderSerializer(many=True)
    levels = LevelSerializer(many=True)


class Membership(Input):
    role = serializers.ChoiceField(Role.values)
    email = serializers.EmailField(required=False, max_length=254, help_text="For a new account.")


class Members(Endpoint):
    @operation(Audience.SUPERVISOR, query=PageQuery, returns=page_of(MemberSerializer))
    def get(self, request: ApiRequest, params: dict[str, Any]) -> dict[str, Any]:
        """List the members."""
        return page_by(request, request.project.memberships.select_related("user"), "pk", params)


class Member(Endpoint):
    @operation(Audience.SUPERVISOR, body=Membership, returns=ChangedMemberSerializer)
    def put(self, request: ApiRequest, username: str, params: dict[str, Any]) -> dict[str, Any]:
        """Add a member, or change their role.

        A new name gets a new account.
        """
        member, password = change_member(
            project=request.project, username=username, user=request.user, **params
        )
        return {"user": member, "role": params["role"], "password": password}

    @operation(Audience.SUPERVISOR, status=204)
    def delete(self, request: ApiRequest, username: str) -> None:
        """Take a member off the project.

        Their account and their decisions stay.
        """
        get_object_or_404(request.project.memberships, user__username=username)
        change_member(project=request.project, username=username, role=None, user=request.user)


class Agreement(Endpoint):
    @operation(Audience.SUPERVISOR, returns=AgreementSerializer)
    def get(self, request: ApiRequest) -> dict[str, Any]:
        """Read each coder's record, and the agreement in double coding."""
        return {"coders": coder_records(request.project), "levels": agreement_by_level(request.project)}
