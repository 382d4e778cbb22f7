"""Writing the request file and reading the answers as jobs, and the step that a classification gains."""

from typing import Any

from django.conf import settings

from reviewer.core.commands import Report
from reviewer.core.remedies import remedy
from reviewer.core.storage import local_copies, uploaded_names
from reviewer.jobs.kinds import KINDS, Kind
from reviewer.jobs.models import Job
from reviewer.opinions import files, prompt
from reviewer.opinions.asking import ask_server
from reviewer.opinions.weighing import track_record, weigh, weighing_summary
from reviewer.projects.services import log
from reviewer.scoring.batches import before_ranking
from reviewer.scoring.models import Batch

REQUESTS, ANSWERS = "prepare_questions", "read_answers"


def _prepare(job: Job, report: Report) -> str:
    return files.prepare_requests(project=job.its_project, report=report)


def _read(job: Job, report: Report) -> str:
    upload = job.options.get("upload")
    with local_copies(uploaded_names(str(job.project_id), upload) if upload else []) as paths:
        return files.read_answers(project=job.its_project, paths=paths, report=report)


def _consult(*, batch: Batch, report: Report, **signal: Any) -> str:
    if not batch.project.second_opinion_share:
        return ""
    batch.adviser = prompt.adviser()
    batch.save(update_fields=["adviser"])
    asked = ask_server(batch, report) if settings.LLM_URL else ""
    record = track_record(batch.project)
    summary = " ".join(filter(None, [asked, weighing_summary(record, *weigh(batch, record))]))
    if summary:
        log(batch.project, f"{batch}: {summary}")
    return summary or f"No server is set for second opinions. {remedy('write_requests')}"


KINDS[REQUESTS], KINDS[ANSWERS] = Kind(_prepare), Kind(_read)
before_ranking.connect(_consult)
