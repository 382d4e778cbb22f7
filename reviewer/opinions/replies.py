"""Reading a language model's reply, which may be anything at all."""

import json
import re
from typing import Any

from django.db import transaction

from reviewer.opinions.models import Question
from reviewer.opinions.prompt import CANNOT_TELL
from reviewer.opinions.usage import count_usage
from reviewer.projects.models import Project

NONSENSE, INVALID_CODE = "a reply that could not be read", "a code that is not valid"
LONGEST_REASON, LONGEST_REPLY, MOST_TOKENS = 300, 20_000, 10**7


@transaction.atomic
def record_reply(project: Project, question: Question, completion: Any) -> str:
    """Store a chat completion. Return why it is of no use, or nothing."""
    failure = ""
    try:
        question.code, question.probability, question.reason = _answer(project, completion)
    except UnusableReply as error:
        failure = str(error)
    question.body = ""
    question.save()
    count_usage(
        project,
        failures=1 if failure else 0,
        input_tokens=_tokens(completion, "prompt_tokens"),
        output_tokens=_tokens(completion, "completion_tokens"),
    )
    return failure


class UnusableReply(Exception):
    pass


def _answer(project: Project, completion: Any) -> tuple[str, float, str]:
    try:
        # A server that ignores the schema may add thoughts before the object, or a code fence around it.
        content = completion["choices"][0]["message"]["content"].rpartition("</think>")[2][:LONGEST_REPLY]
        fields, _ = json.JSONDecoder(parse_float=str, parse_int=str).raw_decode(content, content.index("{"))
        code, reason = (fields["code"] or CANNOT_TELL).strip(), fields.get("reason") or ""
        unsure = re.sub(r"[\W_]", "", code.casefold()) == CANNOT_TELL.replace(" ", "")
        probability = 0 if unsure else float(str(fields["probability"]))
        reason = " ".join("".join(each if each.isprintable() else " " for each in reason).split())
    except (LookupError, TypeError, ValueError, AttributeError, RecursionError):
        raise UnusableReply(NONSENSE) from None
    if not 0 <= probability <= 1:
        raise UnusableReply(NONSENSE)
    return "" if unsure else _focal_code(project, code), probability, reason[:LONGEST_REASON]


def _focal_code(project: Project, code: str) -> str:
    tree = project.scheme.tree
    if code not in tree or (tree.level(code) < project.level and tree.children(code)):
        raise UnusableReply(INVALID_CODE)
    return tree.roll_up(code, project.level)


def _tokens(completion: Any, name: str) -> int:
    try:
        return min(max(int(completion["usage"][name]), 0), MOST_TOKENS)
    except (LookupError, TypeError, ValueError, OverflowError):
        return 0
