"""Finds an evaluation and serves it as a file, for both the page and the API."""

from io import BytesIO

from django.http import FileResponse
from django.shortcuts import get_object_or_404

from classifier.evaluation.report import html_report
from reviewer.evaluation.models import Evaluation
from reviewer.projects.models import Project


def evaluation_of(project: Project, job_id: int) -> Evaluation:
    return get_object_or_404(Evaluation, job__in=project.jobs.filter(pk=job_id))


def evaluation_download(evaluation: Evaluation, kind: str) -> FileResponse:
    """The report as ``html``, or every figure as ``json``."""
    content = html_report(evaluation.results) if kind == "html" else evaluation.document
    name = f"evaluation-{evaluation.job_id}.{kind}"
    return FileResponse(BytesIO(content.encode()), as_attachment=True, filename=name)
