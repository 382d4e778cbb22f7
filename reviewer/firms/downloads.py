"""Send a project's export as a download."""

from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header

from reviewer.firms.export import FORMATS, export_file
from reviewer.projects.models import Project


def export_download(
    project: Project, *, period: str = "", format: str = "", with_text: bool = False
) -> StreamingHttpResponse:
    suffix = format or "csv"
    blocks = export_file(project, period, suffix, with_text)
    response = StreamingHttpResponse(blocks, content_type=FORMATS[suffix].content_type)
    name = " ".join(f"{project} {period}".split())
    response["Content-Disposition"] = content_disposition_header(True, f"{name}.{suffix}") or ""
    return response
