"""What a person must not see yet, so that their blind answers are blind."""

from datetime import timedelta
from itertools import chain
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone

from classifier.text.words import words
from reviewer.accounts.models import User
from reviewer.coding.models import Decision, Outcome
from reviewer.firms.models import Blind, Filing, FilingQuerySet, Lane
from reviewer.projects.access import ProjectRequest, projects_of

UNDO_WINDOW = timedelta(minutes=2)
"""How long a blind answer can be undone. During that time, the coder cannot see how the firm was scored."""


def hidden_from(request: ProjectRequest) -> FilingQuerySet:
    """The filings whose scores, codes and history this person may not see now."""
    waiting = Q(lane=Lane.CODERS) if request.supervises else ~Q(lane=Lane.NONE)
    return Filing.objects.filter(
        waiting | Q(lane=Lane.NONE, pk__in=_just_answered(request.user, project=request.project)),
        blind__gt=Blind.NO,
    )


def is_held_blind(text: str, user: User) -> bool:
    """Whether a pasted text is nearly the text or name of a firm that this person holds blind or can still undo."""
    pasted = set(words(text))
    held = Filing.objects.filter(held_by=user, blind__gt=Blind.NO, lane=Lane.CODERS)
    answered = _just_answered(user, project__in=projects_of(user))
    firms = chain(
        held.values_list("document__text", "name"),
        answered.values_list("filing__document__text", "filing__name"),
    )
    texts = (each for text, name in firms for each in (text, name, f"{name} {text}"))
    for own in (set(words(each)) for each in texts):
        if own and len(pasted & own) >= 0.8 * len(pasted) >= 0.6 * min(len(own), 20):
            return True
    return False


def can_still_undo(coder: User, filing: Filing) -> bool:
    """Whether this person can still undo a blind answer, and so must not learn what it led to."""
    settled = bool(filing.blind) and filing.lane != Lane.CODERS
    return settled and _just_answered(coder, filing=filing).exclude(outcome=Outcome.SKIP).exists()


def _just_answered(coder: User, **conditions: Any) -> QuerySet[Decision, Any]:
    since = timezone.now() - UNDO_WINDOW
    return Decision.objects.filter(
        coder=coder, created_at__gt=since, blind__gt=Blind.NO, **conditions
    ).values("filing")
