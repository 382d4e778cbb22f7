"""A supervisor's first page: the state of the work, and its jobs."""

from typing import Any

from django.http import HttpResponse, StreamingHttpResponse
from django.shortcuts import redirect, render
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_GET, require_POST

from reviewer.firms.access import ProjectRequest, requires
from reviewer.firms.export import as_csv, export_rows
from reviewer.firms.models import Project, Role, Status
from reviewer.firms.projects import period_named
from reviewer.jobs.services import start_job, workers_alive
from reviewer.quality.periods import status_counts
from reviewer.scoring.releases import live_version, may_auto_accept


def job_panel(project: Project) -> dict[str, Any]:
    recent = list(project.jobs.select_related("requested_by").order_by("-pk")[:5])
    return {"jobs": recent, "busy": any(job.unfinished for job in recent), "workers": workers_alive()}


@require_GET
@requires(Role.SUPERVISOR)
def overview(request: ProjectRequest) -> HttpResponse:
    project = request.project
    periods = list(project.periods.reverse())
    counts, live = status_counts(periods), live_version(project)
    context = {
        "periods": [(period, [counts[period.pk][status] for status in Status]) for period in periods],
        "statuses": Status.labels,
        "pending": sum(counts[each.pk][Status.PENDING] for each in periods if not each.closed_at),
        "live": live,
        "untrusted": live and not may_auto_accept(live),
        "outdated": project.batches.filter(period__closed_at=None, filings__status=Status.QUEUED)
        .exclude(model_version=live)
        .exists(),
        "batches": project.batches.filter(size__gt=0)
        .select_related("period", "model_version")
        .order_by("-pk")[:10],
    }
    return render(request, "quality/overview.html", context | job_panel(project))


@require_GET
@requires(Role.SUPERVISOR)
def jobs(request: ProjectRequest) -> HttpResponse:
    panel = job_panel(request.project)
    response = render(request, "quality/jobs.html", panel)
    if "busy" in request.GET and not panel["busy"]:
        # What the jobs changed is all over the page.
        response["HX-Refresh"] = "true"
    return response


@require_POST
@requires(Role.SUPERVISOR)
def classify(request: ProjectRequest) -> HttpResponse:
    start_job("classify", project_id=request.project.pk, user=request.user, rescore="rescore" in request.POST)
    return redirect("overview", request.project.pk)


@require_GET
@requires(Role.SUPERVISOR)
def export(request: ProjectRequest) -> StreamingHttpResponse:
    project, name = request.project, request.GET.get("period")
    rows = export_rows(
        project, period=period_named(project, name) if name else None, with_text="with_text" in request.GET
    )
    response = StreamingHttpResponse(as_csv(rows), content_type="text/csv; charset=utf-8")
    response["Content-Disposition"] = (
        content_disposition_header(True, f"{project}{f'-{name}' if name else ''}.csv") or ""
    )
    return response
