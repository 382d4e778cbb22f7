"""Starting long work, and following it."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse
from rest_framework import serializers

from classifier.registry import MODELS
from reviewer.api.access import ApiRequest, Audience
from reviewer.api.base import Endpoint, WithLocation, WithOptions, operation
from reviewer.api.inputs import Input
from reviewer.api.outputs import text_or_null
from reviewer.api.paging import PageQuery, page_by, page_of
from reviewer.core.errors import Refusal
from reviewer.jobs import models
from reviewer.jobs.services import start_job
from reviewer.lifecycle.retraining import start_training

OPTION_OF = {"model": "train", "rescore": "classify"}


class JobSerializer(serializers.Serializer):
    id = serializers.CharField()
    kind = serializers.CharField()
    state = serializers.ChoiceField(models.JobState.values)
    progress = serializers.FloatField()
    stage = serializers.CharField()
    result = serializers.CharField()
    error = serializers.CharField()
    requested_by = text_or_null()
    created_at = serializers.DateTimeField()


class JobQuery(PageQuery):
    kind = serializers.CharField(required=False)
    state = serializers.ChoiceField(models.JobState.values, required=False)


class NewJob(Input):
    kind = serializers.ChoiceField(["train", "classify", "nightly"])
    model = serializers.ChoiceField(
        list(MODELS), required=False, help_text="For train. Default: the live version's model."
    )
    rescore = serializers.BooleanField(
        required=False, help_text="For classify: also rescore undecided filings that another version scored."
    )


def accepted(job: models.Job) -> WithLocation:
    if job.project is None:
        return WithLocation(job, reverse("api_installation_job", args=[job.pk]))
    return WithLocation(job, reverse("api_job", args=[job.project.name, job.pk]))


class Jobs(Endpoint):
    @operation(Audience.SUPERVISOR, query=JobQuery, returns=page_of(JobSerializer))
    def get(self, request: ApiRequest, params: dict[str, Any]) -> dict[str, Any]:
        """List a project's jobs, latest first."""
        return _page(request, request.project.jobs.all(), params)

    @operation(Audience.SUPERVISOR, body=NewJob, returns=JobSerializer, status=202)
    def post(self, request: ApiRequest, params: dict[str, Any]) -> WithLocation:
        """Start training, classifying or the nightly run.

        Follow the job at the address in `Location`. Asking again while it still waits gives the same job.
        """
        kind, project = params["kind"], request.project
        for option, owner in OPTION_OF.items():
            if params.get(option) and kind != owner:
                raise Refusal(f"{option}: This applies only to a job of the kind {owner}.")
        if kind == "train":
            return accepted(start_training(project=project, model=params.get("model", ""), user=request.user))
        options = {"rescore": params.get("rescore", False)} if kind == "classify" else {}
        return accepted(start_job(kind, project_id=project.pk, user=request.user, **options))


class Job(WithOptions):
    @operation(Audience.SUPERVISOR, returns=JobSerializer)
    def get(self, request: ApiRequest, job_id: int) -> models.Job:
        """Follow a job."""
        return get_object_or_404(request.project.jobs, pk=job_id)


class InstallationJobs(Endpoint):
    @operation(Audience.ADMINISTRATOR, query=JobQuery, returns=page_of(JobSerializer))
    def get(self, request: ApiRequest, params: dict[str, Any]) -> dict[str, Any]:
        """List the jobs that belong to no project, such as downloads."""
        return _page(request, models.Job.objects.filter(project=None), params)


class InstallationJob(Endpoint):
    @operation(Audience.ADMINISTRATOR, returns=JobSerializer)
    def get(self, request: ApiRequest, job_id: int) -> models.Job:
        """Follow a job that belongs to no project."""
        return get_object_or_404(models.Job, project=None, pk=job_id)


def _page(request: ApiRequest, jobs: QuerySet[models.Job], params: dict[str, Any]) -> dict[str, Any]:
    wanted = {name: params[name] for name in ("kind", "state") if name in params}
    return page_by(request, jobs.filter(**wanted).select_related("requested_by"), "-pk", params)
