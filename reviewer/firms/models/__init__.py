from reviewer.firms.models.assignments import BY_PEOPLE, Assignment, Source, newest_assignment
from reviewer.firms.models.counts import FilingCount
from reviewer.firms.models.firms import (
    NO_LEASE,
    UNASSIGNED,
    UNCODED,
    UNDECIDED,
    UNTOUCHED_BY_PEOPLE,
    Blind,
    Document,
    Filing,
    FilingQuerySet,
    Firm,
    Lane,
    Status,
)
