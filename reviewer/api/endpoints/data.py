"""Importing firms, as files or as JSON rows, and exporting the results."""

import json
from typing import Any

from django.core.files.uploadedfile import SimpleUploadedFile, UploadedFile
from django.http import FileResponse, StreamingHttpResponse
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from reviewer.api.access import ApiRequest, Audience
from reviewer.api.base import Download, Endpoint, WithLocation, WithOptions, operation
from reviewer.api.endpoints.jobs import JobSerializer, accepted
from reviewer.api.inputs import Input, Upload, optional_text
from reviewer.api.outputs import texts
from reviewer.core.storage import store_upload
from reviewer.firms.export import FORMATS, export_download
from reviewer.firms.importing.columns import FIELDS
from reviewer.firms.importing.preview import preview
from reviewer.firms.uploads import ImportForm, chosen_columns, read_options, rejected_rows
from reviewer.jobs.services import start_job
from reviewer.schemes.uploads import temporary_upload

EXAMPLE_ROW = {"firm_id": "001", "name": "Hill Orchards", "period": "2025", "text": "Grows apples and pears."}
CELL = {"type": ["string", "number", "boolean", "null"]}


@extend_schema_field({"type": "object", "additionalProperties": CELL, "examples": [EXAMPLE_ROW]})
class Row(serializers.DictField):
    """One firm, like a line of a JSON Lines file. The import job reports bad rows, as it does for a file."""

    def to_internal_value(self, data: Any) -> dict[str, Any]:
        row = super().to_internal_value(data)
        for column, cell in row.items():
            if isinstance(cell, list | dict):
                raise serializers.ValidationError({column: "A cell is a string, a number or null."})
        return row


class ImportOptions(Input):
    period = optional_text("One period for all rows.", max_length=40)
    encoding = optional_text("The encoding of text files. By default it is detected.", max_length=30)
    from_scheme = optional_text("The older scheme that the codes are in.", max_length=100)
    header_sic = serializers.BooleanField(
        default=False, help_text="Take each SEC filing's own SIC as its code."
    )
    skip_bad_rows = serializers.BooleanField(default=False)
    dry_run = serializers.BooleanField(default=False, help_text="Check every row, and change nothing.")

    def get_fields(self) -> dict[str, serializers.Field]:
        return super().get_fields() | {
            f"column_{field}": serializers.CharField(
                required=False,
                allow_blank=True,
                help_text=f"The column that holds {field}, if its name is unusual.",
            )
            for field in FIELDS
        }


class ImportRows(ImportOptions):
    encoding = None
    rows = serializers.ListField(
        child=Row(), min_length=1, help_text="Each has firm_id and text, and perhaps name, period and code."
    )


class ImportFiles(ImportOptions):
    files = serializers.ListField(
        child=Upload(), required=False, help_text="Tables, SEC filings or archives."
    )


class EntrySerializer(serializers.Serializer):
    firm_id = serializers.CharField()
    name = serializers.CharField()
    period = serializers.CharField()
    code = serializers.CharField()
    text = serializers.CharField()
    problem = serializers.CharField(help_text="Why it is a bad row.")
    warning = serializers.CharField(help_text="Why the text may not be the business description.")


class PreviewSerializer(serializers.Serializer):
    header = texts()
    columns = serializers.DictField(child=serializers.CharField(), help_text="The column of each field.")
    entries = EntrySerializer(many=True)
    notes = texts()


class ExportQuery(Input):
    period = optional_text()
    format = serializers.ChoiceField(list(FORMATS), default="csv")
    with_text = serializers.BooleanField(default=False)


class Imports(WithOptions):
    @operation(Audience.SUPERVISOR, body=ImportRows, form=ImportFiles, returns=JobSerializer, status=202)
    def post(self, request: ApiRequest, params: dict[str, Any]) -> WithLocation:
        """Import firms from rows or files.

        A job imports every row or none, unless it is told to skip the bad ones. Follow it at `Location`.
        """
        upload = store_upload(str(request.project.pk), _files(params))
        options = _options(params) | {"upload": str(upload), "columns": chosen_columns(params)}
        return accepted(start_job("import", project_id=request.project.pk, user=request.user, **options))


class ImportPreview(Endpoint):
    @operation(
        Audience.SUPERVISOR, body=ImportRows, form=ImportFiles, returns=PreviewSerializer, writes=False
    )
    def post(self, request: ApiRequest, params: dict[str, Any]) -> dict[str, Any]:
        """Show the first rows as an import would read them."""
        reading = read_options(request.project, _options(params), chosen_columns(params))
        with temporary_upload(_files(params)) as paths:
            return vars(preview(paths, reading)) | {"notes": list(dict.fromkeys(reading.notes))}


class Rejects(WithOptions, Download):
    @operation(Audience.SUPERVISOR, file_types=("text/csv",))
    def get(self, request: ApiRequest, job_id: int) -> FileResponse:
        """Download an import's bad rows."""
        return rejected_rows(request.project, job_id)


class Export(Download):
    @operation(
        Audience.SUPERVISOR,
        query=ExportQuery,
        file_types=tuple(each.content_type.partition(";")[0] for each in FORMATS.values()),
    )
    def get(self, request: ApiRequest, params: dict[str, Any]) -> StreamingHttpResponse:
        """Download a row for each filing, by period and firm id."""
        return export_download(request.project, **params)


def _options(params: dict[str, Any]) -> dict[str, Any]:
    return {name: params.get(name, "") for name in ImportForm.base_fields}


def _files(params: dict[str, Any]) -> list[UploadedFile]:
    """Turn JSON rows into a file, so that they go through the same checks as an upload."""
    if "rows" not in params:
        return params.get("files", [])
    lines = "".join(f"{json.dumps(row, default=str)}\n" for row in params["rows"])
    return [SimpleUploadedFile("rows.jsonl", lines.encode())]
