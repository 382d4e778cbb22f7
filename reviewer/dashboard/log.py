"""What everyone did in a project: its events and its decisions, as one list."""

from datetime import datetime
from heapq import merge
from itertools import islice
from typing import NamedTuple

from django.db.models import Q

from reviewer.coding.blindness import hidden_from
from reviewer.coding.models import Decision
from reviewer.firms.models import Lane
from reviewer.projects.access import ProjectRequest
from reviewer.projects.models import Event

MAX_WORDS = 5
SEARCHED = (
    "coder__username",
    "filing__name",
    "filing__firm__identifier",
    "industry__code",
    "note",
    "outcome",
)
ALL = Q()


class LogLine(NamedTuple):
    at: datetime
    event: Event | None = None
    decision: Decision | None = None


def log_lines(
    request: ProjectRequest, query: str, limit: int, *, of_events: Q = ALL, of_decisions: Q = ALL
) -> list[LogLine]:
    """The latest lines that have every word of the query, and that meet the condition for their kind."""
    project = request.project
    events = project.events.filter(of_events).select_related("user")
    # A first blind answer stays hidden from everyone who might give the second.
    decisions = project.decisions.filter(of_decisions).exclude(
        filing__in=hidden_from(request).filter(project=project, lane=Lane.CODERS)
    )
    decisions = decisions.select_related("coder", "industry", "filing__firm", "filing__period", "undone_by")
    for word in query.split()[:MAX_WORDS]:
        events = events.filter(Q(text__icontains=word) | Q(user__username__icontains=word))
        decisions = decisions.filter(Q.create([(f"{field}__icontains", word) for field in SEARCHED], Q.OR))
    lines = merge(
        (LogLine(each.created_at, event=each) for each in events.order_by("-pk")[:limit]),
        (LogLine(each.created_at, decision=each) for each in decisions.order_by("-pk")[:limit]),
        key=lambda line: line.at,
        reverse=True,
    )
    return list(islice(lines, limit))
