"""Formatting numbers for people."""

import math
from decimal import Decimal

from django import template

from classifier.selection import Tally

register = template.Library()


@register.filter
def percent(share: float | None, decimals: int = 0) -> str:
    return "–" if share is None else f"{share:.{decimals}%}"


def lowest_score(cutoff: float) -> str:
    """Rounded down, so that no accepted score is below the figure shown."""
    return f"{math.floor(round(cutoff * 1000, 6)) / 10:g}%"


@register.filter
def rate(value: Decimal | int) -> str:
    """A percentage that someone typed, without trailing zeros."""
    return f"{float(value):g}%"


@register.filter
def counted(number: int, noun: str) -> str:
    """``1 firm``, ``1,200 firms``, ``2 industries``, ``3 batches``."""
    if number != 1:
        noun = noun[:-1] + "ies" if noun.endswith("y") else noun + ("es" if noun.endswith("ch") else "s")
    return f"{number:,} {noun}"


@register.filter
def measured(tally: Tally) -> str:
    """An accuracy with its sample size and interval."""
    if not tally.firms:
        return "no firms yet"
    low, high = tally.interval
    likely = f"the true figure is probably {percent(low)} to {percent(high)}"
    return f"{percent(tally.accuracy, 1)} of {tally.firms:,} ({likely})"
