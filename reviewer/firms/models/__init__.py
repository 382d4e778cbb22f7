from reviewer.firms.models.assignments import BY_PEOPLE, Assignment, Source, newest_assignment
from reviewer.firms.models.counts import FilingCount
from reviewer.firms.models.filings import (
    LEFT_TO_THE_MODEL,
    RELEASED,
    UNASSIGNED,
    UNCODED,
    UNDECIDED,
    Blind,
    Document,
    Filing,
    FilingQuerySet,
    Firm,
    Lane,
    Status,
)
from reviewer.firms.models.projects import USER, Aim, Event, Membership, Period, Project, Role

__all__ = [
    "BY_PEOPLE",
    "LEFT_TO_THE_MODEL",
    "RELEASED",
    "UNASSIGNED",
    "UNCODED",
    "UNDECIDED",
    "USER",
    "Aim",
    "Assignment",
    "Blind",
    "Document",
    "Event",
    "Filing",
    "FilingCount",
    "FilingQuerySet",
    "Firm",
    "Lane",
    "Membership",
    "Period",
    "Project",
    "Role",
    "Source",
    "Status",
    "newest_assignment",
]
