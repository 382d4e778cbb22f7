"""A project's export as a download."""

from itertools import chain

from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header

from reviewer.firms.export import FORMATS, export_rows
from reviewer.projects.models import Project
from reviewer.projects.services import period_named


def export_download(
    project: Project, *, period: str = "", format: str = "", with_text: bool = False
) -> StreamingHttpResponse:
    suffix = format or "csv"
    rows = export_rows(project, period=period_named(project, period) if period else None, with_text=with_text)
    blocks = FORMATS[suffix].write(rows)
    # The first block is made here, while a refusal can still be sent in its place.
    response = StreamingHttpResponse(
        chain([next(blocks, b"")], blocks), content_type=FORMATS[suffix].content_type
    )
    name = " ".join(f"{project} {period}".split())
    response["Content-Disposition"] = content_disposition_header(True, f"{name}.{suffix}") or ""
    return response
