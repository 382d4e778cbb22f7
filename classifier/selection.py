"""Which predictions to accept with no review, and how accurate a sample shows them to be."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

SMALL_BATCH = 200
MIN_REFERENCE = 20
CONFIDENCE = 0.95


def accepted_count(rate: Decimal, size: int) -> int:
    """floor(r·n) for a rate in percent. In floats, 0.29 · 100 would give 28."""
    return math.floor(rate * size / 100)


def reference_cutoff(rate: Decimal, reference: Sequence[float]) -> tuple[float | None, float]:
    """The lowest score that the rate accepts among reference scores, if any, and the share of its ties that it does.

    A few ties are all accepted. Only so many that they would add a point to the rate are split.
    """
    accepted, scores = accepted_count(rate, len(reference)), np.sort(reference)[::-1]
    if not accepted:
        return None, 1
    cutoff = float(scores[accepted - 1])
    tied, too_many = int((scores == cutoff).sum()), int((scores >= cutoff).sum()) - accepted
    return cutoff, 1 - too_many / tied if too_many >= len(scores) / 100 else 1


def error_bound(firms: int, errors: int, confidence: float = CONFIDENCE) -> float:
    """The one-sided Clopper-Pearson upper bound on an error rate."""
    # Slow to import, and most commands never get here.
    from scipy.special import betaincinv

    return 1.0 if errors >= firms else float(betaincinv(errors + 1, firms - errors, confidence))


class Tally(NamedTuple):
    """An accuracy that keeps its sample size."""

    firms: int = 0
    errors: int = 0

    @property
    def accuracy(self) -> float | None:
        return 1 - self.errors / self.firms if self.firms else None

    @property
    def interval(self) -> tuple[float, float]:
        """Two-sided Clopper-Pearson, at 95%."""
        side = (1 + CONFIDENCE) / 2
        return 1 - error_bound(*self, side), error_bound(self.firms, self.firms - self.errors, side)


class Sample:
    """Randomly drawn firms whose true codes are known.

    A firm counts for the thresholds from its score down to, but not including, its ``floor``.
    """

    def __init__(self, scores: ArrayLike, correct: ArrayLike, floors: ArrayLike = -1.0) -> None:
        self.scores = np.asarray(scores, dtype=float)
        self.correct = np.asarray(correct, dtype=bool)
        self.floors = np.asarray(floors, dtype=float)

    def __len__(self) -> int:
        return len(self.scores)

    def accepted(self, threshold: float) -> NDArray[np.bool_]:
        return (self.scores >= threshold) & (self.floors < threshold)

    def above(self, threshold: float) -> Tally:
        accepted = self.accepted(threshold)
        return Tally(int(accepted.sum()), int((accepted & ~self.correct).sum()))


class MatchedSample(Sample):
    """Firms from another population, weighted so that their scores are spread like those of ``wanted``.

    A tally's size is then the effective one: that of a random sample which would be as precise.
    """

    def __init__(self, scores: ArrayLike, correct: ArrayLike, wanted: ArrayLike) -> None:
        super().__init__(scores, correct)
        edges = np.quantile(self.scores, np.arange(1, 10) / 10, method="lower") if len(self) else []
        own, theirs = np.searchsorted(edges, self.scores), np.searchsorted(edges, np.asarray(wanted))
        self.weights = np.bincount(theirs, minlength=10)[own] / np.bincount(own, minlength=10)[own]

    def above(self, threshold: float) -> Tally:
        weights = self.weights * self.accepted(threshold)
        if not weights.any():
            return Tally()
        firms = round(weights.sum() ** 2 / (weights**2).sum())
        return Tally(firms, round(firms * weights[~self.correct].sum() / weights.sum()))
