"""The list of recent jobs that several pages show and keep fresh."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from reviewer.jobs.models import Job
from reviewer.jobs.services import workers_alive


def job_panel(jobs: QuerySet[Job], address: str) -> dict[str, Any]:
    recent = list(jobs.select_related("requested_by").order_by("-pk")[:4])
    busy = any(job.unfinished for job in recent)
    return {"jobs": recent, "busy": busy, "workers": workers_alive(), "jobs_address": address}


def jobs_response(request: HttpRequest, panel: dict[str, Any]) -> HttpResponse:
    response = render(request, "jobs/panel.html", panel)
    if "busy" in request.GET and not panel["busy"]:
        # The jobs have just finished and may have changed anything on the page, so reload it.
        response["HX-Refresh"] = "true"
    return response
