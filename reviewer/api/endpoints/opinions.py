"""Second opinions from a large language model. The policy turns them on."""

from typing import Any

from django.http import StreamingHttpResponse
from rest_framework import serializers

from reviewer.api.access import ApiRequest, Audience
from reviewer.api.base import Download, Endpoint, WithLocation, operation
from reviewer.api.endpoints.jobs import JobSerializer, accepted
from reviewer.api.inputs import Input, Upload
from reviewer.api.outputs import text_or_null
from reviewer.core.storage import store_upload
from reviewer.jobs.services import start_job
from reviewer.opinions.files import CONTENT_TYPE, request_download, require_second_opinions
from reviewer.opinions.jobs import ANSWERS, REQUESTS
from reviewer.opinions.status import status


class UsageSerializer(serializers.Serializer):
    requests = serializers.IntegerField()
    failures = serializers.IntegerField()
    input_tokens = serializers.IntegerField()
    output_tokens = serializers.IntegerField()


class TrackRecordSerializer(serializers.Serializer):
    firms = serializers.IntegerField(
        help_text="Firms that the language model chose a code for, and people coded."
    )
    right = serializers.IntegerField(help_text="Those on which it was right.")
    own_right = serializers.IntegerField(help_text="Those on which DeepIA alone was right.")
    has_weight = serializers.BooleanField()


class SecondOpinionStatusSerializer(serializers.Serializer):
    model = serializers.CharField()
    host = text_or_null(help_text="The server that gets firms' texts. Null if there is none.")
    open_questions = serializers.IntegerField()
    today = UsageSerializer()
    total = UsageSerializer()
    record = TrackRecordSerializer()


class AnswerFiles(Input):
    files = serializers.ListField(child=Upload(), min_length=1, help_text="In OpenAI's batch output format.")


class SecondOpinions(Endpoint):
    @operation(Audience.SUPERVISOR, returns=SecondOpinionStatusSerializer)
    def get(self, request: ApiRequest) -> dict[str, Any]:
        """Read which server gets firms' texts, what has been used, and how good the opinions are."""
        return status(request.project)


class OpinionRequests(Download):
    @operation(Audience.SUPERVISOR, returns=JobSerializer, status=202)
    def post(self, request: ApiRequest) -> WithLocation:
        """Prepare the questions for the firms that wait for a code."""
        require_second_opinions(request.project)
        return accepted(start_job(REQUESTS, project_id=request.project.pk, user=request.user))

    @operation(Audience.SUPERVISOR, file_types=(CONTENT_TYPE,))
    def get(self, request: ApiRequest) -> StreamingHttpResponse:
        """Download the questions that have no reply, in OpenAI's batch format."""
        return request_download(request.project)


class OpinionAnswers(Endpoint):
    @operation(Audience.SUPERVISOR, form=AnswerFiles, returns=JobSerializer, status=202)
    def post(self, request: ApiRequest, params: dict[str, Any]) -> WithLocation:
        """Read the replies, and rank the waiting firms again."""
        require_second_opinions(request.project)
        upload = store_upload(str(request.project.pk), params["files"])
        return accepted(
            start_job(ANSWERS, project_id=request.project.pk, user=request.user, upload=str(upload))
        )


class OpinionRanking(Endpoint):
    @operation(Audience.SUPERVISOR, returns=JobSerializer, status=202)
    def post(self, request: ApiRequest) -> WithLocation:
        """Rank the waiting firms again, with the opinions that came before they had weight."""
        require_second_opinions(request.project)
        return accepted(start_job(ANSWERS, project_id=request.project.pk, user=request.user))
