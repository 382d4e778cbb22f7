"""What a person must not see yet, so that their blind answers are blind."""

from datetime import timedelta

from django.db.models import Q
from django.utils import timezone

from classifier.text.words import words
from reviewer.accounts.models import User
from reviewer.coding.models import Decision
from reviewer.firms.access import ProjectRequest
from reviewer.firms.models import Blind, Filing, FilingQuerySet, Lane

SECOND_THOUGHTS = timedelta(minutes=2)
"""How long a blind answer can be undone. For as long, its firm stays hidden from its author."""


def hidden_from(request: ProjectRequest) -> FilingQuerySet:
    """The filings whose scores, codes and history this person may not see now."""
    fresh = Decision.objects.filter(
        coder=request.user, project=request.project, created_at__gt=timezone.now() - SECOND_THOUGHTS
    )
    just_answered = Q(lane=Lane.NONE, pk__in=fresh.filter(blind__gt=Blind.NO).values("filing"))
    waiting = Q(lane=Lane.CODERS) if request.supervises else ~Q(lane=Lane.NONE)
    return Filing.objects.filter(waiting | just_answered, blind__gt=Blind.NO)


def is_held_blind(text: str, user: User) -> bool:
    """Whether a pasted text is, near enough, that of a firm which this person is coding blind."""
    pasted = set(words(text))
    held = Filing.objects.filter(held_by=user, blind__gt=Blind.NO, lane=Lane.CODERS)
    for own in (set(words(each)) for each in held.values_list("document__text", flat=True)):
        if own and len(pasted & own) >= 0.8 * len(pasted) >= 0.6 * min(len(own), 20):
            return True
    return False
