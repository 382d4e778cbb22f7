"""Comparing methods on a project's coded firms."""

from typing import Any

from django.http import FileResponse
from rest_framework import serializers

from classifier.evaluation.tables import means, verdict
from classifier.registry import METHODS
from reviewer.api.access import ApiRequest, Audience
from reviewer.api.base import Download, Endpoint, WithLocation, operation
from reviewer.api.endpoints.jobs import JobSerializer, accepted
from reviewer.api.inputs import Input, Upload
from reviewer.evaluation.downloads import evaluation_download, evaluation_of
from reviewer.evaluation.jobs import KIND, MAX_RUNS, start_evaluation
from reviewer.evaluation.services import DEFAULT_METHODS, DEFAULT_RUNS
from reviewer.jobs.services import stop_jobs


class NewEvaluation(Input):
    methods = serializers.ListField(
        child=serializers.ChoiceField(list(METHODS)), min_length=1, default=list(DEFAULT_METHODS)
    )
    level = serializers.IntegerField(min_value=1, required=False, help_text="Default: the focal level.")
    runs = serializers.IntegerField(min_value=1, max_value=MAX_RUNS, default=DEFAULT_RUNS)
    train_until = serializers.CharField(
        required=False,
        max_length=40,
        help_text="Test on the period after this one. Default: the last with 20 new coded firms.",
    )
    folds = serializers.IntegerField(
        min_value=2, max_value=20, required=False, help_text="Cross-validate instead of using periods."
    )


class NewCostedEvaluation(NewEvaluation):
    amounts = Upload(
        required=False, help_text="A table with firm_id and amount, for the misclassification cost."
    )
    rates = Upload(required=False, help_text="A table with code and rate. Default: 2013 US tax rates.")


class EvaluationSerializer(serializers.Serializer):
    verdict = serializers.CharField()
    means = serializers.DictField(
        child=serializers.DictField(child=serializers.FloatField(allow_null=True)),
        help_text="By method, then by metric.",
    )
    details = serializers.DictField(help_text="Every figure, as `deepia evaluate --details` writes them.")


class Evaluations(Endpoint):
    @operation(
        Audience.SUPERVISOR, body=NewEvaluation, form=NewCostedEvaluation, returns=JobSerializer, status=202
    )
    def post(self, request: ApiRequest, params: dict[str, Any]) -> WithLocation:
        """Start an evaluation.

        Follow the job at `Location`. Once it is done, the evaluation has the job's id.
        """
        options: dict[str, Any] = {"level": request.project.level} | params
        return accepted(start_evaluation(project=request.project, user=request.user, **options))


class EvaluationStop(Endpoint):
    @operation(Audience.SUPERVISOR, status=204)
    def post(self, request: ApiRequest) -> None:
        """Stop the evaluations that wait or run."""
        stop_jobs(KIND, project_id=request.project.pk, user=request.user)


class Evaluation(Endpoint):
    @operation(Audience.SUPERVISOR, returns=EvaluationSerializer)
    def get(self, request: ApiRequest, evaluation_id: int) -> dict[str, Any]:
        """Read an evaluation's figures."""
        results = evaluation_of(request.project, evaluation_id).results
        return {"verdict": verdict(results), "means": means(results), "details": results}


class EvaluationReport(Download):
    @operation(Audience.SUPERVISOR, file_types=("text/html",))
    def get(self, request: ApiRequest, evaluation_id: int) -> FileResponse:
        """Download an evaluation's report."""
        return evaluation_download(evaluation_of(request.project, evaluation_id), "html")
