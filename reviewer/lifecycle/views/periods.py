"""A period's page, and closing it."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from reviewer.core.web import refusal_as_message
from reviewer.firms.models import Status
from reviewer.lifecycle.period_report import period_report
from reviewer.lifecycle.retraining import close_and_retrain
from reviewer.projects.access import ProjectRequest, requires
from reviewer.projects.models import Role


@requires(Role.SUPERVISOR, "GET", "POST")
def period(request: ProjectRequest, period_id: int) -> HttpResponse:
    project = request.project
    shown = get_object_or_404(project.periods, pk=period_id)
    if request.method == "POST":
        with refusal_as_message(request):
            messages.success(request, close_and_retrain(period=shown, user=request.user)[0])
        return redirect("overview", project.pk)
    report = period_report(shown)
    counts = [(status.label, report.counts[status]) for status in Status]
    context = vars(report) | {"counts": counts, "total": report.counts.total()}
    return render(request, "lifecycle/period.html", context)
