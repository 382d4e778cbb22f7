"""The kinds of job. Each app registers its own in its ``jobs`` module."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

from django.utils.module_loading import autodiscover_modules

from reviewer.core.commands import Report
from reviewer.jobs.models import Job


@dataclass(frozen=True)
class Parts:
    """How to split a job into parts, which workers do in parallel before the job's own ``run``."""

    plan: Callable[[Job], Iterable[dict[str, Any]]]
    run: Callable[..., None]
    stage: str


@dataclass(frozen=True)
class Kind:
    """A kind of job. Each of its functions must be safe to run again, after an interruption or after success."""

    run: Callable[[Job, Report], str]
    parts: Parts | None = None
    due: Callable[[], Iterable[int]] | None = None
    """For a scheduled kind: the ids of the projects whose turn has come."""


KINDS: dict[str, Kind] = {}


@cache
def kinds() -> dict[str, Kind]:
    autodiscover_modules("jobs")
    return KINDS
