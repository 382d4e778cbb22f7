"""A supervisor's first page: the state of the work, and its jobs."""

from collections import defaultdict
from datetime import date, timedelta
from typing import Any

from django.db.models import Count, F, Min, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_GET, require_POST

from reviewer.firms.access import ProjectRequest, requires
from reviewer.firms.models import Blind, Filing, Lane, Project, Role, Source, Status
from reviewer.jobs.models import Job
from reviewer.jobs.services import start_job, workers_alive
from reviewer.quality import policy
from reviewer.quality.agreement import confused_pairs
from reviewer.quality.audits import Audit, accepted_tally, audits_of
from reviewer.quality.charts import Plot, history_plot
from reviewer.quality.periods import status_counts
from reviewer.scoring.models import Basis
from reviewer.scoring.releases import live_version, may_auto_accept

WEEKS = 6
AUDITED_AND_ACCEPTED = Q(
    blind=Blind.AUDIT,
    assignment__supersedes__source=Source.AUTO_ACCEPTED,
    prediction__score__gte=F("batch__cutoff"),
)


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
    periods = list(project.periods.reverse())
    counts, live = status_counts(periods), live_version(project)
    waiting = project.filings.filter(lane__in=[Lane.CODERS, Lane.SUPERVISORS])
    backlog = waiting.aggregate(firms=Count("pk"), since=Min("batch__ranked_at"))
    audits = audits_of(project)
    at_work = Filing.objects.filter(period__in=[each for each in periods if not each.closed_at])
    # Counted by filing, since a rescored one is in two batches.
    reached = at_work.filter(prediction__basis=Basis.NEW).aggregate(
        firms=Count("pk"), accepted=Count("pk", filter=Q(status=Status.AUTO_ACCEPTED) | AUDITED_AND_ACCEPTED)
    )
    context = {
        "periods": [(period, [counts[period.pk][status] for status in Status]) for period in periods],
        "statuses": Status.labels,
        "pending": sum(counts[each.pk][Status.PENDING] for each in periods if not each.closed_at),
        "backlog": backlog,
        "to_adjudicate": waiting.filter(lane=Lane.SUPERVISORS).count(),
        "reached": reached | {"rate": reached["accepted"] / reached["firms"] if reached["firms"] else None},
        "audited": accepted_tally(audits),
        "plot": _weekly(audits, project),
        "confused": confused_pairs(project),
        "alarms": project.alarms.filter(cleared_at=None).order_by("-pk")[:5],
        "live": live,
        "untrusted": live and not may_auto_accept(live),
        "held_back": (newest := project.model_versions.first()) and not newest.releases.exists() and newest,
        "outdated": at_work.undecided()
        .filter(batch__in=project.batches.exclude(model_version=live))
        .exists(),
        "batches": project.batches.filter(size__gt=0)
        .select_related("period", "model_version")
        .order_by("-pk")[:10],
        "classified": project.batches.exclude(ranked_at=None).exists(),
    }
    return render(request, "quality/overview.html", context | panel)


def _weekly(audits: list[Audit], project: Project) -> Plot | None:
    weeks: dict[date, list[Audit]] = defaultdict(list)
    for audit in audits:
        if audit.accepted:
            day = timezone.localdate(audit.at)
            weeks[day - timedelta(days=day.weekday())].append(audit)
    tallies = [
        (f"{monday.day} {monday:%b}", accepted_tally(weeks[monday])) for monday in sorted(weeks)[-WEEKS:]
    ]
    return history_plot(tallies, project.target_share)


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
