"""A supervisor's first page: the state of the work, and its jobs."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_GET, require_POST

from reviewer.firms.access import ProjectRequest, requires
from reviewer.firms.models import Project, Role, Status
from reviewer.jobs.models import Job
from reviewer.jobs.services import start_job, workers_alive
from reviewer.quality import policy
from reviewer.quality.charts import history_plot
from reviewer.quality.dashboard import dashboard


def job_panel(jobs: QuerySet[Job], address: str) -> dict[str, Any]:
    recent = list(jobs.select_related("requested_by").order_by("-pk")[:4])
    busy = any(job.unfinished for job in recent)
    return {"jobs": recent, "busy": busy, "workers": workers_alive(), "jobs_address": address}


def jobs_response(request: HttpRequest, panel: dict[str, Any]) -> HttpResponse:
    response = render(request, "quality/jobs.html", panel)
    if "busy" in request.GET and not panel["busy"]:
        # What the jobs changed is all over the page.
        response["HX-Refresh"] = "true"
    return response


def _project_jobs(project: Project) -> dict[str, Any]:
    return job_panel(project.jobs.all(), reverse("jobs", args=[project.pk]))


@require_GET
@requires(Role.SUPERVISOR)
def overview(request: ProjectRequest) -> HttpResponse:
    project = request.project
    # Read first: a job that ends while the rest is gathered then still reloads the page.
    panel = _project_jobs(project)
    figures = dashboard(project)
    weeks = [(f"{monday.day} {monday:%b}", tally) for monday, tally in figures.weeks]
    context = {
        "periods": [(period, [counts[status] for status in Status]) for period, counts in figures.periods],
        "statuses": Status.labels,
        "plot": history_plot(weeks, project.target_share),
    }
    return render(request, "quality/overview.html", vars(figures) | context | panel)


@require_GET
@requires(Role.SUPERVISOR)
def jobs(request: ProjectRequest) -> HttpResponse:
    return jobs_response(request, _project_jobs(request.project))


@require_POST
@requires(Role.SUPERVISOR)
def classify(request: ProjectRequest) -> HttpResponse:
    start_job("classify", project_id=request.project.pk, user=request.user, rescore="rescore" in request.POST)
    return redirect("overview", request.project.pk)


@require_POST
@requires(Role.SUPERVISOR)
def dismiss(request: ProjectRequest, alarm_id: int) -> HttpResponse:
    policy.dismiss(alarm=get_object_or_404(request.project.alarms, pk=alarm_id), user=request.user)
    return redirect("overview", request.project.pk)
