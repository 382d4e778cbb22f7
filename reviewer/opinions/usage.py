"""Counting a project's requests and tokens, and keeping to its daily limit."""

from django.db.models import F, Sum
from django.utils import timezone

from reviewer.opinions.models import Usage
from reviewer.projects.models import Project

COUNTS = ("requests", "failures", "input_tokens", "output_tokens")


def count_usage(project: Project, **counts: int) -> None:
    today, _ = Usage.objects.get_or_create(project=project, day=timezone.localdate())
    Usage.objects.filter(pk=today.pk).update(**{name: F(name) + count for name, count in counts.items()})


def usage_of(project: Project, *, today: bool = False) -> dict[str, int]:
    days = project.llm_usage.filter(day=timezone.localdate()) if today else project.llm_usage.all()
    sums = days.aggregate(**{f"all_{name}": Sum(name, default=0) for name in COUNTS})
    return {name: sums[f"all_{name}"] for name in COUNTS}


def requests_left(project: Project) -> int:
    return max(project.second_opinion_limit - usage_of(project, today=True)["requests"], 0)
