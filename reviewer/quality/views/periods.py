"""A period's page, and closing it."""

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods

from reviewer.firms.access import ProjectRequest, requires
from reviewer.firms.models import Role, Status
from reviewer.jobs.services import start_job
from reviewer.quality.periods import (
    audited,
    close_period,
    closing_with,
    next_training,
    status_counts,
    unfinished,
)
from reviewer.web import refusal_as_message


@require_http_methods(["GET", "POST"])
@requires(Role.SUPERVISOR)
def period(request: ProjectRequest, period_id: int) -> HttpResponse:
    project = request.project
    shown = get_object_or_404(project.periods, pk=period_id)
    if request.method == "POST":
        with refusal_as_message(request), transaction.atomic():
            messages.success(request, close_period(period=shown, user=request.user))
            start_job("train", project_id=project.pk, user=request.user, **next_training(project))
        return redirect("overview", project.pk)
    closing, counts = closing_with(shown), status_counts([shown])[shown.pk]
    versions = project.model_versions.filter(created_at__gte=shown.closed_at) if shown.closed_at else None
    context = {
        "period": shown,
        "counts": [(status.label, counts[status]) for status in Status],
        "total": counts.total(),
        "audited": audited(shown),
        "earlier": closing[:-1],
        "unfinished": unfinished(closing),
        "scored_by": project.model_versions.filter(pk__in=shown.batches.values("model_version")).reverse(),
        "next_version": versions.last() if versions else None,
    }
    return render(request, "quality/period.html", context)
