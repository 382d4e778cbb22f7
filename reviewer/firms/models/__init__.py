from reviewer.firms.models.assignments import BY_PEOPLE, Assignment, Source
from reviewer.firms.models.counts import FilingCount
from reviewer.firms.models.filings import (
    LEFT_TO_THE_MODEL,
    RELEASED,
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
]
