"""How good a set of predictions is. Codes are strings, and a score is the top code's probability."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np
from sklearn.metrics import f1_score

from classifier.errors import ClassifierError
from classifier.selection import accepted_count
from classifier.tree import IndustryTree


def accuracy(truth: Sequence[str], predicted: Sequence[str]) -> float:
    return float(_hits(truth, predicted).mean())


def macro_f1(
    truth: Sequence[str], predicted: Sequence[str], industries: Sequence[str] | None = None
) -> float:
    """The mean F1 of the industries that are true or predicted, or, as in the paper, of all those given."""
    _hits(truth, predicted)
    labels = None if industries is None else list(industries)
    return float(f1_score(list(truth), list(predicted), labels=labels, average="macro", zero_division=0))


def tree_distance(tree: IndustryTree, truth: Sequence[str], predicted: Sequence[str]) -> float:
    """The mean number of edges between the true and the predicted industry."""
    _hits(truth, predicted)
    return float(np.mean(list(map(tree.distance, truth, predicted))))


def accuracy_at_rate(
    truth: Sequence[str], predicted: Sequence[str], scores: Sequence[float], rate: float
) -> float:
    """Accuracy of the floor(rate·n) best-scored firms, earlier ones first among ties. NaN if there are none."""
    if not 0 <= rate <= 1:
        raise ClassifierError(f"A rate lies between 0 and 1, not at {rate}.")
    hits = _hits(truth, predicted)
    accepted = accepted_count(100 * Decimal(str(rate)), len(hits))
    best = np.argsort(-np.asarray(scores), kind="stable")[:accepted]
    return float(hits[best].mean()) if accepted else np.nan


def top_k_accuracy(truth: Sequence[str], suggested: Sequence[Sequence[str]]) -> float:
    """The share of firms whose true code is among their suggestions."""
    return float(np.mean([code in codes for code, codes in zip(truth, suggested, strict=True)]))


def calibration_error(truth: Sequence[str], predicted: Sequence[str], scores: Sequence[float]) -> float:
    """Expected calibration error: the mean gap between score and accuracy, in ten bins of equal width."""
    hits, stated = _hits(truth, predicted), np.asarray(scores)
    places = np.minimum((stated * 10).astype(int), 9)
    return float(np.abs(np.bincount(places, hits - stated)).sum() / len(hits))


def _hits(truth: Sequence[str], predicted: Sequence[str]) -> np.ndarray:
    if len(truth) != len(predicted) or not len(truth):
        raise ClassifierError(f"Cannot measure {len(predicted)} predictions against {len(truth)} true codes.")
    return np.asarray(truth, dtype=object) == np.asarray(predicted, dtype=object)
