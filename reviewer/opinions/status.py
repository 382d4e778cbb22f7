"""What a supervisor is told about second opinions."""

from typing import Any

from django.conf import settings

from reviewer.core.formatting import rate
from reviewer.opinions import prompt
from reviewer.opinions.files import open_questions
from reviewer.opinions.usage import usage_of
from reviewer.opinions.weighing import track_record
from reviewer.projects.models import Project


def destination() -> str:
    """Who gets firms' texts when second opinions are on."""
    texts = (
        "The names and texts of the firms that are asked about, and short extracts of similar coded firms,"
    )
    if settings.LLM_URL:
        return f"{texts} are sent to {settings.LLM_HOST} ({settings.LLM_MODEL})."
    return f"No server is set, so nothing is sent. {texts} go into the request files that you write."


def status(project: Project) -> dict[str, Any]:
    return {
        "model": prompt.model_name(),
        "host": settings.LLM_HOST or None,
        "open_questions": open_questions(project).count(),
        "today": usage_of(project, today=True),
        "total": usage_of(project),
        "record": track_record(project),
    }


def describe(project: Project) -> str:
    found, share = status(project), project.second_opinion_share
    state = f"asked for the least sure {rate(share)} of each batch" if share else "off"
    used = (
        f"{label}: {each['requests']:,} requests, {each['failures']:,} failed, "
        f"{each['input_tokens']:,} tokens in and {each['output_tokens']:,} out."
        for label, each in (("Today", found["today"]), ("In all", found["total"]))
    )
    return "\n".join(
        [
            f"Second opinions are {state}, with at most {project.second_opinion_limit:,} requests a day.",
            destination(),
            f"The model is {found['model']}. {found['record']}",
            *used,
        ]
    )
