"""The weights of the compatibility score, log s = w·evidence, fitted under hierarchical assignment."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag

from classifier.deepia.evidence.hierarchy import Hierarchy, Scores
from classifier.tree import ROOT

# L2 penalties, in nats. The first keeps the weights that all levels share near the prior. The second keeps each
# level's weights near the shared ones.
SHARED_PENALTY, LEVEL_PENALTY = 0.15, 1.5
# With fewer firms than this the penalties grow, so that one unusual firm cannot distort the weights.
ENOUGH_FIRMS = 250

Quadratic = tuple[float, NDArray[np.float64], NDArray[np.float64]]
"""A function's value, gradient and Hessian at a point."""


def expand(measures: list[Scores]) -> NDArray[np.float64]:
    """(2 × measures, texts, industries): the measures, then their signed square roots."""
    features = np.empty((2 * len(measures), *measures[0].shape))
    for plain, root, measure in zip(features, features[len(measures) :], measures, strict=False):
        plain[:] = measure
        # The constant gives the root a finite slope at zero, where rounding errors would be magnified.
        np.divide(plain, np.sqrt(np.abs(plain) + 0.003), out=root)
    return features


def compatibility(features: NDArray[np.float64], weights: NDArray[np.float64], levels: NDArray) -> Scores:
    """(texts, industries) log s, for (depth, features) weights."""
    return np.einsum("fti,fi->ti", features, weights[levels - 1].T.copy())


@dataclass(frozen=True)
class Choices:
    """Training data for the weights. At each level of its code, a firm "chooses" one of several siblings.

    Attributes:
        features: (options, features) a row for each option of each choice.
        sizes: (choices,) the number of options. A choice's options are consecutive rows.
        taken: (choices,) the index of the right option within its choice.
        firms: (choices,) the firm's index among the examples.
        recency: (choices,) how much the choice counts.
    """

    features: NDArray[np.float32]
    sizes: NDArray[np.intp]
    taken: NDArray[np.intp]
    levels: NDArray[np.intp]
    firms: NDArray[np.intp]
    recency: NDArray[np.float32]

    @classmethod
    def along_paths(
        cls,
        hierarchy: Hierarchy,
        features: NDArray[np.float64],
        nodes: NDArray[np.intp],
        firms: NDArray,
        recency: NDArray,
    ) -> Self:
        """Build the choices from the top of the tree down to each firm's code, which need not be a leaf."""
        paths = hierarchy.tree.paths[nodes]
        family_sizes = np.bincount(hierarchy.family)[hierarchy.family]
        rows, depths = np.nonzero((paths != ROOT) & (family_sizes[paths] > 1))
        steps = paths[rows, depths]
        sizes, firsts = family_sizes[steps], hierarchy.firsts[hierarchy.family[steps]]
        options = np.arange(sizes.sum()) + np.repeat(firsts - (np.cumsum(sizes) - sizes), sizes)
        gathered = features[:, np.repeat(rows, sizes), options].T.astype(np.float32)
        return cls(gathered, sizes, steps - firsts, depths + 1, firms[rows], recency[rows])

    @classmethod
    def join(cls, parts: list[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))

    def where(self, kept: NDArray[np.bool_]) -> "Choices":
        features, *others = vars(self).values()
        return Choices(features[np.repeat(kept, self.sizes)], *(each[kept] for each in others))

    def loss(self, weights: NDArray[np.float64]) -> Quadratic:
        """The negative log likelihood of the options taken."""
        if not len(self.sizes):
            return 0.0, np.zeros(len(weights)), np.zeros((len(weights), len(weights)))
        starts = np.cumsum(self.sizes) - self.sizes
        features = self.features.astype(np.float64)
        scores = features @ weights
        scores -= np.repeat(np.maximum.reduceat(scores, starts), self.sizes)
        totals = np.add.reduceat(np.exp(scores), starts)
        weighted = features * (np.exp(scores) / np.repeat(totals / self.recency, self.sizes))[:, None]
        expected = np.add.reduceat(weighted, starts)
        right = starts + self.taken
        gradient = expected.sum(axis=0) - self.recency @ features[right]
        hessian = weighted.T @ features - expected.T @ (expected / self.recency[:, None])
        return float(self.recency @ (np.log(totals) - scores[right])), gradient, hessian


def fit_weights(choices: Choices, prior: NDArray[np.float64], depth: int, firms: int) -> NDArray[np.float64]:
    """(depth, features) weights. With few choices they stay near the prior."""
    by_level = [choices.where(choices.levels == level) for level in range(1, depth + 1)]
    covariance = 1 / SHARED_PENALTY + np.eye(depth) / LEVEL_PENALTY
    precision = np.kron(np.linalg.inv(covariance) * max(1, ENOUGH_FIRMS / firms), np.eye(len(prior)))

    def objective(shift: NDArray[np.float64]) -> Quadratic:
        weights = prior + shift.reshape(depth, -1)
        losses, gradients, hessians = zip(*map(Choices.loss, by_level, weights), strict=True)
        pull = precision @ shift
        return (
            float(sum(losses) + shift @ pull / 2),
            np.concatenate(gradients) + pull,
            block_diag(*hessians) + precision,
        )

    return prior + newton(objective, np.zeros(len(precision))).reshape(depth, -1)


def newton(
    objective: Callable[[NDArray[np.float64]], Quadratic], start: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Minimise a convex function by Newton's method, halving any step that overshoots."""
    point, (value, gradient, hessian) = start, objective(start)
    while (step := np.linalg.solve(hessian, gradient)) @ gradient > 1e-3:
        while (trial := objective(point - step))[0] > value:
            step /= 2
        point, (value, gradient, hessian) = point - step, trial
    return point
