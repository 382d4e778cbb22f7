"""Starting evaluations of a project, and reading them."""

import re
from base64 import b64encode
from hashlib import sha256
from typing import Any

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse

from classifier.evaluation.report import html_report
from classifier.evaluation.tables import headline, tables, verdict
from reviewer.core.errors import Refusal
from reviewer.evaluation.downloads import evaluation_download, evaluation_of
from reviewer.evaluation.forms import EvaluationForm
from reviewer.evaluation.jobs import KIND, start_evaluation
from reviewer.evaluation.models import Evaluation
from reviewer.jobs.panel import job_panel, jobs_response
from reviewer.jobs.services import stop_jobs
from reviewer.projects.access import ProjectRequest, requires
from reviewer.projects.models import Project, Role

LISTED = 20


def _jobs(project: Project) -> dict[str, Any]:
    its_jobs = project.jobs.filter(kind=KIND, stopped=False)
    panel = job_panel(its_jobs, reverse("evaluation_jobs", args=[project.pk]))
    # Show the unfinished jobs, or else the latest. Finished evaluations are listed with their results.
    return panel | {"jobs": [job for job in panel["jobs"] if job.unfinished] or panel["jobs"][:1]}


@requires(Role.SUPERVISOR, "GET", "POST")
def evaluations(request: ProjectRequest) -> HttpResponse:
    project = request.project
    form = EvaluationForm(project, *((request.POST, request.FILES) if request.method == "POST" else ()))
    if form.is_valid():
        try:
            start_evaluation(project=project, user=request.user, **form.options)
            return redirect(f"{reverse('evaluations', args=[project.pk])}#running")
        except Refusal as error:
            form.add_error(None, str(error))
    panel = _jobs(project)
    found = Evaluation.objects.filter(job__project=project).order_by("-pk")[:LISTED]
    listed = [(each, verdict(each.results), headline(each.results)) for each in found]
    context = {"form": form, "evaluations": listed, "latest": tables(found[0].results)[0] if found else None}
    return render(request, "evaluation/evaluations.html", panel | context)


@requires(Role.SUPERVISOR)
def jobs(request: ProjectRequest) -> HttpResponse:
    return jobs_response(request, _jobs(request.project))


@requires(Role.SUPERVISOR, "POST")
def stop(request: ProjectRequest) -> HttpResponse:
    stop_jobs(KIND, project_id=request.project.pk, user=request.user)
    messages.success(request, "The evaluation is stopped.")
    return redirect("evaluations", request.project.pk)


@requires(Role.SUPERVISOR)
def report(request: ProjectRequest, evaluation_id: int) -> HttpResponseBase:
    """The report; or, with ``download``, it or the figures as a file."""
    evaluation = evaluation_of(request.project, evaluation_id)
    if (kind := request.GET.get("download")) in ("html", "json"):
        return evaluation_download(evaluation, kind)
    html = html_report(evaluation.results)
    return HttpResponse(html, headers={"Content-Security-Policy": _content_policy(html)})


def _content_policy(html: str) -> str:
    style = re.split("</?style>", html)[1]
    digest = b64encode(sha256(style.encode()).digest()).decode()
    return f"default-src 'none'; style-src 'sha256-{digest}'; base-uri 'none'; frame-ancestors 'none'"
