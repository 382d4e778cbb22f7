"""The "none of these" outcome: how likely it is that a text describes no business at all.

A logistic regression tells non-answers, notes and error messages from descriptions of business. Its general weights
are fitted by ``benchmarks.no_business``. Each model then adjusts them to its own scheme and coded firms, so that
it follows the project's language and style.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import NDArray
from safetensors.numpy import load_file
from scipy.optimize import minimize
from scipy.sparse import csr_array, hstack, vstack
from scipy.special import expit

from classifier.cases import firm_sample_keys
from classifier.index.files import FOLDER, example_texts
from classifier.text.counts import count_terms
from classifier.text.learned import Learned
from classifier.text.negation import without_denials
from classifier.text.reader import SubwordReader

GENERAL_WEIGHTS = FOLDER / "no_business.safetensors"
BUCKETS = 2**18
COST = 10.0
# Added to the log odds. Queueing a real description costs a minute, but accepting a non-answer stores a wrong code.
CAUTION = 2.0
# A project's text with lower log odds than this has nothing to teach.
PLAINLY_BUSINESS = -2
MOST_EXAMPLES = 8000
# A filing may open with pages of legal notices, so a long text is judged by the best of several passages.
PASSAGE, PASSAGES = 500, 8


class NoBusinessDetector(Learned):
    def fit(self, scheme_texts: Iterable[str], firm_texts: Iterable[str]) -> Self:
        weights = load_file(GENERAL_WEIGHTS)["weights"].astype(np.float64)
        weights[-1] += CAUTION
        own = features([*_sample(scheme_texts), *_sample(firm_texts)])
        doubtful = own[own @ weights > PLAINLY_BUSINESS]
        if doubtful.shape[0]:
            # The non-answers are to keep the probabilities that they have.
            none = no_business_examples()
            weights = fit_weights(none, expit(none @ weights), doubtful, weights)
        # Rounded to the precision of the model file.
        self.weights_ = weights.astype(np.float16).astype(np.float32)
        return self

    def probabilities(self, texts: Sequence[str]) -> NDArray[np.float64]:
        log_odds = self._log_odds([text[:PASSAGE] for text in texts])
        for row in np.flatnonzero(log_odds >= 0).tolist():
            if len(text := texts[row]) > PASSAGE:
                starts = np.linspace(
                    0, len(text) - PASSAGE, min(PASSAGES, 1 + len(text) // PASSAGE), dtype=int
                )
                log_odds[row] = self._log_odds([text[start : start + PASSAGE] for start in starts]).min()
        # The longer a text is, the less likely it is to be a non-answer.
        return expit(log_odds - np.log([max(len(text) / PASSAGE, 1) for text in texts]))

    def _log_odds(self, texts: Sequence[str]) -> NDArray[np.float64]:
        return features(texts) @ self.weights_.astype(np.float64)


def features(texts: Sequence[str]) -> csr_array:
    """(texts, features): hashed terms, the mean word vector, and a constant."""
    counts = count_terms([without_denials(text, "| denied |") for text in texts], SubwordReader())
    rows = np.repeat(np.arange(len(texts)), np.diff(counts.ends))
    values = np.sqrt(counts.amounts / np.bincount(rows, counts.amounts, len(texts))[rows])
    terms = csr_array((values, (rows, counts.keys // 2 % BUCKETS)), shape=(len(texts), BUCKETS))
    return hstack([terms, csr_array(np.column_stack([counts.dense, np.ones(len(texts))]))], format="csr")


@cache
def no_business_examples() -> csr_array:
    return features(example_texts("no_business"))


def fit_weights(
    none: csr_array, chances: NDArray[np.float64], business: csr_array, prior: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Logistic regression towards ``chances`` for ``none`` and zero for ``business``, held near the prior."""
    rows, targets = vstack([none, business], format="csr"), np.append(chances, np.zeros(business.shape[0]))
    used, start = np.unique(rows.indices), rows @ prior
    rows = rows[:, used]

    def loss(shift: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
        log_odds = start + rows @ shift
        value = COST * (np.logaddexp(0, log_odds) - targets * log_odds).sum() + shift @ shift / 2
        return value, shift + COST * ((expit(log_odds) - targets) @ rows)

    weights = prior.copy()
    weights[used] += minimize(
        loss, np.zeros(len(used)), jac=True, method="L-BFGS-B", options={"ftol": 1e-4}
    ).x
    return weights


def _sample(texts: Iterable[str]) -> list[str]:
    distinct = sorted({text[:PASSAGE] for text in texts})
    return [distinct[place] for place in firm_sample_keys(distinct).argsort()[:MOST_EXAMPLES]]
