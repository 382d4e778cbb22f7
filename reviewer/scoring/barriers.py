"""The predictions that are never auto-accepted, whatever their rank."""

from functools import reduce
from operator import and_, or_

from django.db.models import Exists, F, OuterRef, Q

from reviewer.firms.models import Document
from reviewer.projects.models import Project

# Not a join, which would fetch every text's row: the few with a problem have an index of their own.
PROBLEM = Q(Exists(Document.objects.filter(pk=OuterRef("document"), problem__gt="")))


Barriers = dict[str, Q]
"""Conditions on predictions, by the words that explain them."""


def barriers(policy: Project) -> Barriers:
    """Those of the project's present settings."""
    return _barriers(Q(score__lt=policy.score_floor), _in_industries(policy, policy.always_review))


def barriers_as_cut(project: Project) -> Barriers:
    """Those that each prediction's batch was cut with, which a change for new batches only leaves alone."""
    lists = project.batches.exclude(always_review="").values_list("always_review", flat=True).distinct()
    listed = (Q(batch__always_review=each) & _in_industries(project, each.splitlines()) for each in lists)
    return _barriers(Q(score__lt=F("batch__score_floor")), reduce(or_, listed, Q(pk__in=[])))


def clear_of(barriers: Barriers) -> Q:
    return reduce(and_, (~each for each in barriers.values()))


def _barriers(below_floor: Q, always_reviewed: Q) -> Barriers:
    return {
        "no usable text": Q(industry=None),
        "a text that describes no business": Q(no_business=True),
        "no business section that could be found": PROBLEM,
        "a code that only the second opinion finds plausible": Q(unsupported=True),
        "a score below the floor": below_floor,
        "an industry that always goes to a person": always_reviewed,
    }


def _in_industries(project: Project, codes: list[str]) -> Q:
    scheme = project.scheme
    below = (each for code in codes for each in (code, *scheme.tree.descendants(code)))
    return Q(industry__in=[scheme.industry_ids[code] for code in below])
