"""Second opinions with no connection: questions and replies in the files of OpenAI's batch format."""

import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header

from reviewer.core.commands import Report
from reviewer.core.errors import Refusal
from reviewer.core.formatting import counted
from reviewer.core.remedies import remedy
from reviewer.firms.models import Filing, Status
from reviewer.jobs.services import run_job_here
from reviewer.opinions import prompt
from reviewer.opinions.asking import failed
from reviewer.opinions.models import Consultation, Question
from reviewer.opinions.questions import consultations_of, prepare, store, to_ask
from reviewer.opinions.replies import record_reply
from reviewer.opinions.usage import count_usage, requests_left
from reviewer.opinions.weighing import track_record, weigh, weighing_summary
from reviewer.projects.models import Aim, Project
from reviewer.projects.services import lock_project
from reviewer.scoring.batches import replace_batch, unranked
from reviewer.scoring.models import Batch

MOST_IN_A_FILE = 10_000
"""OpenAI takes 50,000 requests and 200 MB in a file. This many stay under both."""
CONTENT_TYPE = "application/jsonl"
LONGEST_LINE = 1_000_000


def open_questions(project: Project) -> QuerySet[Question]:
    """Those that have no reply, and whose firm still waits for a code."""
    waiting = Filing.objects.undecided().filter(project=project, period__closed_at=None)
    about = Consultation.objects.filter(
        question=OuterRef("pk"),
        filing__in=waiting,
        document=F("filing__document"),
        model_version=F("filing__batch__model_version"),
    )
    return project.questions.filter(Exists(about), adviser=prompt.adviser(), body__gt="").order_by("pk")


def prepare_requests(*, project: Project, report: Report) -> str:
    """Classify the pending firms, and make the questions for every batch of the open periods."""
    require_second_opinions(project)
    if project.aim == Aim.ACCURACY and prompt.model_name() == prompt.UNNAMED:
        raise Refusal(
            "A certificate must name its language model. Set DEEPIA_LLM_MODEL to the one that will answer."
        )
    lines = []
    if project.filings.filter(period__closed_at=None, status=Status.PENDING).exists():
        lines.append(run_job_here("classify", project_id=project.pk, report=report).result)
    earlier, left, stopped = open_questions(project).count(), requests_left(project), ""
    batches = _waiting_batches(project)
    for batch, firm in ((each, firm) for each in batches for firm in to_ask(each)):
        report(0.5, "Writing the questions")
        consultation = prepare(batch, firm)
        is_new = consultation.question.pk is None
        if is_new and not left:
            stopped = " The limit of requests for today was reached, so the other firms were left out."
            break
        with transaction.atomic():
            store(consultation)
            if is_new:
                count_usage(project, requests=1)
                left -= 1
    total = open_questions(project).count()
    summary = (
        f"The request file has {counted(min(total, MOST_IN_A_FILE), 'question')} for {prompt.model_name()}."
    )
    if total > MOST_IN_A_FILE:
        summary += f" {total - MOST_IN_A_FILE:,} more follow once these are answered."
    if earlier:
        summary += (
            f" {earlier:,} were prepared before and have no reply yet, so take care not to send them twice."
        )
    if prompt.model_name() == prompt.UNNAMED:
        summary += (
            " A provider will need the model's real name: set DEEPIA_LLM_MODEL, and write the file again."
        )
    return "\n".join([*lines, summary + stopped])


def require_second_opinions(project: Project) -> None:
    if not project.second_opinion_share:
        raise Refusal(f"Second opinions are off in {project}. {remedy('turn_on_second_opinions')}")


def request_lines(project: Project) -> Iterator[bytes]:
    for key, body in open_questions(project).values_list("key", "body")[:MOST_IN_A_FILE].iterator(200):
        line = {"custom_id": key, "method": "POST", "url": "/v1/chat/completions", "body": json.loads(body)}
        yield json.dumps(line, ensure_ascii=False).encode() + b"\n"


def request_download(project: Project) -> StreamingHttpResponse:
    response = StreamingHttpResponse(request_lines(project), content_type=CONTENT_TYPE)
    response["Content-Disposition"] = content_disposition_header(True, f"{project} requests.jsonl") or ""
    return response


def read_answers(*, project: Project, paths: list[Path], report: Report) -> str:
    """Store the replies, if any, and rank the waiting firms again if the opinions have weight.

    Reading a file twice changes nothing.
    """
    require_second_opinions(project)
    report(0, "Reading the answers")
    lines, record = [_record_file(project, path) for path in paths], track_record(project)
    if record.has_weight:
        _reopen_batches(project)
    with transaction.atomic():
        lock_project(project)
        shown = sum(weigh(batch, record)[0] for batch in _waiting_batches(project))
    if unranked(project).filter(replaces__isnull=False).exists():
        lines.append(run_job_here("classify", project_id=project.pk, report=report).result)
    else:
        nothing_new = f"No waiting firm has a new second opinion. {record}"
        lines.append(f"{weighing_summary(record, shown, 0) or nothing_new} Nothing was ranked again.")
    return "\n".join(lines)


def _waiting_batches(project: Project) -> QuerySet[Batch]:
    return project.batches.open().filter(Exists(Filing.objects.undecided().filter(batch=OuterRef("pk"))))


def _record_file(project: Project, path: Path) -> str:
    outcomes, repeats, unknown, broken = Counter[str](), 0, 0, []
    for number, line in _lines(path):
        if not isinstance(line, dict) or not isinstance(key := line.get("custom_id"), str):
            broken.append(number)
        elif "response" not in line and "body" in line:
            raise Refusal(
                f"{path.name} is a file of requests. Give the file of answers that the provider returned."
            )
        elif not key.isalnum() or not (question := project.questions.filter(key=key).first()):
            unknown += 1
        elif question.replied:
            repeats += 1
        elif isinstance(response := line.get("response"), dict) and response.get("status_code", 200) == 200:
            outcomes[record_reply(project, question, response.get("body"))] += 1
        else:
            outcomes["an error at the provider"] += 1
    if not outcomes and not repeats:
        cause = (
            f"none of its ids is a question of {project}" if unknown else "no line is JSON with a custom_id"
        )
        raise Refusal(f"{path.name} has no answers: {cause}. It should be in OpenAI's batch output format.")
    summary = f"Read {counted(outcomes.total(), 'answer')} from {path.name}.{failed(outcomes)}"
    left_out = {
        "Answers that were already read": repeats,
        "Answers to questions that this project did not put": unknown,
        f"Lines that could not be read, from line {broken[0] if broken else 0}": len(broken),
    }
    return " ".join([summary, *(f"{cause}: {count:,}." for cause, count in left_out.items() if count)])


def _lines(path: Path) -> Iterator[tuple[int, Any]]:
    """Each line's number and value, which is None if it is not JSON."""
    with path.open("rb") as file:
        encoding = json.detect_encoding(file.read(4))
    with path.open(encoding=encoding, errors="replace") as text:
        for number, line in enumerate(iter(lambda: text.readline(LONGEST_LINE), ""), start=1):
            try:
                if line.strip():
                    yield number, json.loads(line.lstrip("\ufeff"))
            except (ValueError, RecursionError):
                yield number, None


@transaction.atomic
def _reopen_batches(project: Project) -> None:
    """Replace each batch in which a firm has an opinion that is not part of its score yet."""
    lock_project(project)
    for batch in _waiting_batches(project):
        chosen = consultations_of(batch).filter(
            filing=OuterRef("pk"), document=OuterRef("document"), question__code__gt=""
        )
        replace_batch(batch, Q(Exists(chosen), prediction__own_score__isnull=True))
