"""Read an upload's options and serve its rejected rows, for both the pages and the API."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.files.storage import default_storage
from django.http import FileResponse, Http404
from django.shortcuts import get_object_or_404

from reviewer.firms.importing.cells import clean_period
from reviewer.firms.importing.columns import FIELDS
from reviewer.firms.importing.entries import ReadOptions
from reviewer.firms.jobs import rejects_of
from reviewer.projects.models import Project


class ImportForm(forms.Form):
    period = forms.CharField(required=False, max_length=40)
    encoding = forms.CharField(required=False, max_length=30)
    from_scheme = forms.CharField(required=False, max_length=100)
    header_sic = forms.BooleanField(required=False)
    skip_bad_rows = forms.BooleanField(required=False)
    dry_run = forms.BooleanField(required=False)


def chosen_columns(sent: Mapping[str, Any]) -> dict[str, str]:
    """Return the columns that the user chose. Unchanged guesses are left out, as other files may differ."""
    named = {field: str(sent[f"column_{field}"]) for field in FIELDS if f"column_{field}" in sent}
    return {
        field: name.replace("\0", "") for field, name in named.items() if name != sent.get(f"guess_{field}")
    }


def read_options(project: Project, options: Mapping[str, Any], columns: Mapping[str, str]) -> ReadOptions:
    """Convert the form's options to those that the import would read its files with."""
    scheme = options["from_scheme"] or project.scheme.name
    period = clean_period(options["period"])
    return ReadOptions(scheme, period, "", options["encoding"], columns, options["header_sic"])


def rejected_rows(project: Project, job_id: int) -> FileResponse:
    name = rejects_of(get_object_or_404(project.jobs, pk=job_id, kind="import"))
    if not default_storage.exists(name):
        raise Http404("This import has no rejected rows, or they are no longer kept.")
    return FileResponse(default_storage.open(name), as_attachment=True, filename="rejected rows.csv")
