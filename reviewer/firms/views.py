"""Firms in and results out."""

from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django import forms
from django.conf import settings
from django.http import FileResponse, HttpResponse, StreamingHttpResponse
from django.shortcuts import redirect, render

from reviewer.core.storage import local_copies, store_upload, uploaded_names
from reviewer.core.web import cleaned, from_script, refusal_as_message
from reviewer.firms.export import FORMATS, export_download
from reviewer.firms.importing.columns import FIELDS
from reviewer.firms.importing.preview import preview
from reviewer.firms.uploads import ImportForm, chosen_columns, read_options, rejected_rows
from reviewer.jobs.panel import job_panel, jobs_response
from reviewer.jobs.services import start_job
from reviewer.projects.access import ProjectRequest, requires
from reviewer.projects.models import Role
from reviewer.schemes.models import Scheme, Succession


class ExportForm(forms.Form):
    period = forms.CharField(required=False)
    format = forms.ChoiceField(choices=[(name, name) for name in FORMATS], required=False)
    with_text = forms.BooleanField(required=False)


@requires(Role.SUPERVISOR, "GET", "POST")
def data(request: ProjectRequest) -> HttpResponse:
    project = request.project
    if request.method == "POST":
        with refusal_as_message(request):
            key = store_upload(str(project.pk), request.FILES.getlist("files"))
            return redirect("upload", project.pk, key)
    panel = job_panel(project.jobs.filter(kind__in=["import", "nightly"]), request.path)
    if from_script(request):
        return jobs_response(request, panel)
    return render(request, "firms/data.html", panel | {"formats": FORMATS, "nightly_at": settings.NIGHTLY_AT})


@requires(Role.SUPERVISOR, "GET", "POST")
def upload(request: ProjectRequest, key: UUID) -> HttpResponse:
    """Preview uploaded files with the chosen columns, and start their import."""
    project = request.project
    sent: Mapping[str, Any] = request.POST if request.method == "POST" else request.GET
    imports = project.jobs.filter(kind="import", options__upload=str(key))
    if not sent and (last := imports.order_by("pk").last()):
        # Back after a failed import or a dry run, with the same choices.
        last_columns = {f"column_{field}": name for field, name in last.options["columns"].items()}
        sent = last.options | last_columns | {"dry_run": False}
    names, options = uploaded_names(str(project.pk), key), cleaned(ImportForm, sent)
    columns = chosen_columns(sent)
    if request.method == "POST":
        start_job(
            "import", project_id=project.pk, user=request.user, upload=str(key), columns=columns, **options
        )
        return redirect(
            "data" if options["dry_run"] or project.model_versions.exists() else "overview", project.pk
        )
    reading = read_options(project, options, columns)
    with local_copies(names) as paths:
        found = preview(paths, reading)
    predecessors = Succession.objects.filter(new__scheme=project.scheme).values("old__scheme")
    context = {
        "files": [path.name for path in paths],
        "preview": found,
        "fields": [(field, found.columns.get(field, ""), field not in columns) for field in FIELDS],
        "options": options,
        "notes": dict.fromkeys(reading.notes),
        "old_schemes": Scheme.objects.filter(pk__in=predecessors),
    }
    return render(request, "firms/upload.html", context)


@requires(Role.SUPERVISOR)
def rejects(request: ProjectRequest, job_id: int) -> FileResponse:
    return rejected_rows(request.project, job_id)


@requires(Role.SUPERVISOR)
def export(request: ProjectRequest) -> StreamingHttpResponse:
    return export_download(request.project, **cleaned(ExportForm, request.GET))


@requires(Role.SUPERVISOR, "POST")
def run_nightly(request: ProjectRequest) -> HttpResponse:
    start_job("nightly", project_id=request.project.pk, user=request.user)
    return redirect("data", request.project.pk)
