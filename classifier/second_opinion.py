"""Combining a model's probabilities with a second opinion, by weights that are learned from people's decisions.

The combined score of industry c is a softmax of

    own × log p(c) + [c is the opinion's choice] × (choice + confidence × log odds of the opinion's probability)

All the industries that are not listed count as one more option, with a weight of its own.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Scores = list[tuple[str, float]]

MIN_FIRMS = 30
# In nats. An opinion that knows nothing gains this much less than once in a thousand tries.
NEEDED_GAIN = 7.0
IMPLAUSIBLE = 0.05
"""Below this probability of its own, the model finds an industry implausible, whatever an opinion says."""
SUREST = 0.98
PENALTY = 0.5


class Opinion(NamedTuple):
    """``own`` has the model's likeliest codes, and ``code`` is empty for "cannot tell"."""

    own: Scores
    code: str
    probability: float


class Weights(NamedTuple):
    own: float = 1
    rest: float = 0
    choice: float = 0
    confidence: float = 0


NO_WEIGHT = Weights()


def combine(opinion: Opinion, weights: Weights) -> Scores:
    """The combined probabilities, likeliest first."""
    if not opinion.code or weights == NO_WEIGHT:
        return opinion.own
    codes, features = _options(opinion)
    odds = np.exp((scores := features @ weights) - scores.max())
    return sorted(zip(codes, (odds / odds.sum()).tolist(), strict=False), key=lambda each: -each[1])


def learn_weights(opinions: Sequence[Opinion], truths: Sequence[str]) -> Weights:
    """``NO_WEIGHT``, unless the opinions clearly predict people's codes better than the model alone does."""
    cases = [(*_options(each), truth) for each, truth in zip(opinions, truths, strict=True) if each.code]
    if len(cases) < MIN_FIRMS:
        return NO_WEIGHT
    features = np.concatenate([options for _, options, _ in cases])
    sizes = np.array([len(options) for _, options, _ in cases])
    right = np.array([codes.index(truth) if truth in codes else len(codes) for codes, _, truth in cases])
    # The model is recalibrated in both fits, so that the opinion gets no credit for that.
    (alone, _), (together, weights) = (_fit(features[:, :count], sizes, right) for count in (2, 4))
    return Weights(*weights.round(3).tolist()) if alone - together >= NEEDED_GAIN else NO_WEIGHT


def _options(opinion: Opinion) -> tuple[list[str], NDArray[np.float64]]:
    """The listed codes, and (codes + 1, weights) features. The last row is for all other industries."""
    own = dict(opinion.own)
    own.setdefault(opinion.code, min(own.values()) / 2)
    shares = np.maximum([*own.values(), 1 - sum(own.values())], 1e-6)
    chosen = np.array([*(code == opinion.code for code in own), False])
    sure = np.clip(opinion.probability, 1 - SUREST, SUREST)
    is_rest = np.arange(len(shares)) == len(own)
    return list(own), np.column_stack([np.log(shares), is_rest, chosen, chosen * np.log(sure / (1 - sure))])


def _fit(
    features: NDArray[np.float64], sizes: NDArray[np.intp], right: NDArray[np.intp]
) -> tuple[float, NDArray[np.float64]]:
    """The least penalised loss, and the weights that give it."""
    # Here, so that a process that only shows opinions does not load scipy.
    from scipy.optimize import minimize

    starts, prior = np.cumsum(sizes) - sizes, np.array(NO_WEIGHT[: features.shape[1]], dtype=float)

    def loss(weights: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
        scores, pull = features @ weights, PENALTY * (weights - prior)
        log_shares = scores - np.repeat(np.logaddexp.reduceat(scores, starts), sizes)
        gradient = np.exp(log_shares) @ features - features[starts + right].sum(axis=0)
        return pull @ (weights - prior) / 2 - log_shares[starts + right].sum(), gradient + pull

    # A higher probability, of either kind, never counts against an industry.
    bounds = [(0.05, None), (None, None), (0, None), (0, None)][: len(prior)]
    best = minimize(loss, prior, jac=True, method="L-BFGS-B", bounds=bounds)
    return float(best.fun), best.x
