"""A supervisor's first page: the state of the work, and its jobs."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from reviewer.dashboard.figures import dashboard
from reviewer.firms.models import Status
from reviewer.jobs.panel import job_panel, jobs_response
from reviewer.jobs.services import start_job
from reviewer.policy.charts import history_plot
from reviewer.projects.access import ProjectRequest, requires
from reviewer.projects.models import Project, Role
from reviewer.quality import alarms


def _project_jobs(project: Project) -> dict[str, Any]:
    return job_panel(project.jobs.all(), reverse("jobs", args=[project.pk]))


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
    return render(request, "dashboard/overview.html", vars(figures) | context | panel)


@requires(Role.SUPERVISOR)
def jobs(request: ProjectRequest) -> HttpResponse:
    return jobs_response(request, _project_jobs(request.project))


@requires(Role.SUPERVISOR, "POST")
def classify(request: ProjectRequest) -> HttpResponse:
    start_job("classify", project_id=request.project.pk, user=request.user, rescore="rescore" in request.POST)
    return redirect("overview", request.project.pk)


@requires(Role.SUPERVISOR, "POST")
def dismiss(request: ProjectRequest, alarm_id: int) -> HttpResponse:
    alarms.dismiss(alarm=get_object_or_404(request.project.alarms, pk=alarm_id), user=request.user)
    return redirect("overview", request.project.pk)
