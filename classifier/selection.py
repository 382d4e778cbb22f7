"""Which predictions to accept with no review."""

import math
from collections.abc import Sequence
from decimal import Decimal

SMALL_BATCH = 200
MIN_REFERENCE = 20


def accepted_count(rate: Decimal, size: int) -> int:
    """floor(r·n) for a rate in percent. In floats, 0.29 · 100 would give 28."""
    return math.floor(rate * size / 100)


def reference_cutoff(rate: Decimal, reference: Sequence[float]) -> float | None:
    """The lowest score that the rate accepts among reference scores, or None if it accepts none."""
    count = accepted_count(rate, len(reference))
    return sorted(reference, reverse=True)[count - 1] if count else None
