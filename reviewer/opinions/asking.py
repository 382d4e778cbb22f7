"""Asking the server about a batch's least sure firms, before the batch is ranked."""

import json
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing

from django.conf import settings
from django.db import transaction

from reviewer.core.commands import Report
from reviewer.core.formatting import counted
from reviewer.opinions.models import Question
from reviewer.opinions.questions import prepare, store, to_ask
from reviewer.opinions.replies import record_reply
from reviewer.opinions.usage import count_usage, requests_left
from reviewer.scoring.models import Batch, Prediction

AT_ONCE = 4
GIVE_UP_AFTER = 8
"""After this many requests in a row get no reply, the server is taken to be down."""


def ask_server(batch: Batch, report: Report) -> str:
    """Each reply is stored as it comes. Return what was asked, and what failed."""
    # Here, so that a process that never asks does not load the client library.
    from reviewer.opinions.client import Client

    project, firms = batch.project, to_ask(batch)
    sent, unanswered, failures, stopped = 0, 0, Counter[str](), ""
    with closing(Client()) as client, ThreadPoolExecutor(AT_ONCE) as pool:
        while unanswered < GIVE_UP_AFTER:
            report(0.95, "Asking for second opinions")
            if not (questions := _next_questions(batch, firms)):
                break
            requests = {pool.submit(client.ask, json.loads(each.body)): each for each in questions}
            for request in as_completed(requests):
                completion, failure = request.result()
                sent, unanswered = sent + 1, unanswered + 1 if failure else 0
                if failure:
                    count_usage(project, failures=1)
                failures[failure or record_reply(project, requests[request], completion)] += 1
    if next(firms, None):
        down = unanswered >= GIVE_UP_AFTER
        cause = "the server is not answering" if down else "the limit of requests for today was reached"
        stopped = f" The other firms were not asked about, because {cause}."
    return f"Sent {counted(sent, 'request')} for second opinions to {settings.LLM_HOST}.{failed(failures)}{stopped}"


def failed(failures: Counter[str]) -> str:
    """A sentence that counts the failures by cause. The empty cause stands for the successes."""
    causes = {cause: count for cause, count in failures.most_common() if cause}
    if not causes:
        return ""
    listed = "; ".join(f"{count:,} with {cause}" for cause, count in causes.items())
    return f" {sum(causes.values()):,} failed, and those firms keep DeepIA's suggestions: {listed}."


def _next_questions(batch: Batch, firms: Iterator[Prediction]) -> list[Question]:
    """They are recorded before they are sent, so that a worker that is killed does not send them again."""
    room = min(AT_ONCE, requests_left(batch.project))
    questions: dict[str, Question] = {}
    while len(questions) < room and (firm := next(firms, None)):
        consultation = prepare(batch, firm)
        question = consultation.question
        with transaction.atomic():
            store(consultation)
            if not question.replied and question.key not in questions:
                questions[question.key] = question
                count_usage(batch.project, requests=1)
    return list(questions.values())
