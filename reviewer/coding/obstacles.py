"""Why a person cannot decide a filing now. Each function gives the reason, or "" if there is none."""

from django.utils import timezone

from reviewer.accounts.models import User
from reviewer.coding.blindness import can_still_undo
from reviewer.firms.models import UNDECIDED, Filing, Lane

JUST_CODED_BLIND = "You have just coded this firm blind. To change your answer, undo it."


def obstacle_to(coder: User, filing: Filing, supervises: bool) -> str:
    if filing.period.closed_at:
        return f"Period {filing.period} is closed."
    if filing.held_until and filing.held_until > timezone.now() and filing.held_by_id != coder.pk:
        return f"{filing.held_by} has this firm open now."
    awaits_second_coder = filing.blind_answers and filing.lane == Lane.CODERS
    if awaits_second_coder and filing.passes.filter(coder=coder, final=True).exists():
        return "You have coded this firm, and it awaits a second coder."
    if supervises:
        return ""
    if can_still_undo(coder, filing):
        return JUST_CODED_BLIND
    if filing.lane == Lane.SUPERVISORS:
        return "This firm is with a supervisor."
    current = filing.assignment
    settled = filing.status not in UNDECIDED and filing.lane == Lane.NONE
    if current and settled and current.user_id != coder.pk:
        return "Only a supervisor can change a code that someone else gave."
    return ""


def obstacle_to_answer(coder: User, filing: Filing, supervises: bool, *, seen: int | None) -> str:
    """A person may replace another's assignment only if it is the one that they have ``seen``."""
    current, obstacle = filing.assignment, obstacle_to(coder, filing, supervises)
    if obstacle == JUST_CODED_BLIND or current is None or filing.status in UNDECIDED or current.pk == seen:
        return obstacle
    return f"Meanwhile, {current.user or 'an import'} had settled this firm as {current}."
