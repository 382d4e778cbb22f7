"""Uploading firms, and following the job that imports them."""

from typing import Any

from django.http import FileResponse
from django.urls import reverse
from rest_framework import status
from rest_framework.generics import get_object_or_404
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from reviewer.api.protocol import ProjectEndpoint
from reviewer.firms.uploads import ImportForm, chosen_columns, rejected_rows
from reviewer.jobs.models import Job
from reviewer.jobs.services import start_job
from reviewer.stored import store_upload
from reviewer.web import cleaned


def _described(job: Job) -> dict[str, Any]:
    return {"id": str(job.pk)} | {
        name: getattr(job, name) for name in ("kind", "state", "progress", "result", "error")
    }


class Imports(ProjectEndpoint):
    parser_classes = [MultiPartParser]

    def post(self, request: Request, project: str) -> Response:
        options = cleaned(ImportForm, request.data) | {"columns": chosen_columns(request.data)}
        upload = store_upload(str(self.project.pk), request.FILES.getlist("files"))
        job = start_job(
            "import", project_id=self.project.pk, user=request.user, upload=str(upload), **options
        )
        address = reverse("api_job", args=[project, job.pk])
        return Response(_described(job), status.HTTP_202_ACCEPTED, headers={"Location": address})


class OneJob(ProjectEndpoint):
    def get(self, request: Request, project: str, job_id: int) -> Response:
        return Response(_described(get_object_or_404(self.project.jobs, pk=job_id)))


class Rejects(ProjectEndpoint):
    def get(self, request: Request, project: str, job_id: int) -> FileResponse:
        return rejected_rows(self.project, job_id)
