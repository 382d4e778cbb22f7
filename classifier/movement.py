"""How industries move, read from their vectors period by period (DeepIA, section 6.2)."""

from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from classifier.base import CHUNK, IndustryClassifier
from classifier.cases import Cases
from classifier.deepia.evidence.industry_vectors import DEFINITION_WEIGHT
from classifier.deepia.latest_cases import latest_cases
from classifier.deepia.model import DeepIA

if TYPE_CHECKING:
    from classifier.paper.model import PaperDeepIA

NEAREST = 3
PAIRS = 20
MIN_FIRMS = 5


class Representation(NamedTuple):
    vectors: NDArray[Any]
    """(focal industries, periods, d)"""
    weights: NDArray[Any]
    """(focal industries, 1 + periods): in the last period's vector, the definition's share, then each period's."""


def movement(model: IndustryClassifier, cases: Cases) -> dict[str, Any]:
    """Each industry's nearest ones by period and its weights, and the pairs that converge, as JSON values."""
    tree, periods = model.tree, len(cases.period_names)
    frontier = tree.frontier(model.level)
    codes = tree.codes_at(model.level)
    # The focal industry of each node; -1 for those above the focal level.
    focal = np.full(len(tree), -1)
    focal[frontier] = np.arange(len(frontier))
    focal = focal[tree.paths[np.arange(len(tree)), np.minimum(tree.levels, model.level) - 1]]
    firms = np.zeros((len(codes) + 1, periods), dtype=int)
    np.add.at(firms, (focal[cases.nodes], cases.periods), 1)
    vectors, weights = _of_default(model, cases, focal) if isinstance(model, DeepIA) else _of_paper(model)
    # Subtract the mean, since what all industries have in common says nothing about which are close.
    vectors = _unit(vectors - vectors.mean(axis=0))
    nearest: list[list[list[tuple[str, float]]]] = [[] for _ in codes]
    for period in range(periods):
        for row, similarity in enumerate(vectors[:, period] @ vectors[:, period].T):
            closest = [other for other in np.argsort(-similarity)[: NEAREST + 1] if other != row][:NEAREST]
            nearest[row].append([(codes[other], round(float(similarity[other]), 3)) for other in closest])
    return {
        "industries": {
            code: {
                "nearest": nearest[row],
                "weights": weights[row].astype(float).round(3).tolist(),
                "firms": firms[row].tolist(),
            }
            for row, code in enumerate(codes)
        },
        "converging": _converging(codes, vectors, firms[:-1], nearest),
    }


def _converging(
    codes: list[str], vectors: NDArray[Any], firms: NDArray[Any], nearest: list
) -> list[tuple[str, str, float, float]]:
    """Pairs of neighbours that are closer in the last period than in the first, and have enough firms in both."""
    rows = {code: row for row, code in enumerate(codes) if firms[row, [0, -1]].min() >= MIN_FIRMS}
    pairs = {
        (min(code, other), max(code, other))
        for code, row in rows.items()
        for other, _ in nearest[row][-1]
        if other in rows
    }
    moves = []
    for first, second in sorted(pairs):
        before, after = (
            round(float(vectors[rows[first], at] @ vectors[rows[second], at]), 3) for at in (0, -1)
        )
        if after - before >= 0.01:
            moves.append((first, second, before, after))
    return sorted(moves, key=lambda move: move[2] - move[3])[:PAIRS]


def _of_paper(model: IndustryClassifier) -> Representation:
    paper, frontier = cast("PaperDeepIA", model), model.tree.frontier(model.level)
    return Representation(paper.industry_vectors_[frontier], paper.attention_[frontier])


def _of_default(model: DeepIA, cases: Cases, focal: NDArray[np.intp]) -> Representation:
    """The default model's industry vectors, recomputed as they would have been after each period."""
    leaves, periods, count = model.extractor_.hierarchy.leaves, len(cases.period_names), focal.max() + 1
    distinct = list(dict.fromkeys(cases.texts))
    row_of = {text: row for row, text in enumerate(distinct)}
    chunks = (distinct[at : at + CHUNK] for at in range(0, len(distinct), CHUNK))
    dense = np.concatenate([model.extractor_.vectoriser_.read(chunk).dense for chunk in chunks])
    # An extra last row collects the firms that are coded above the focal level, and is dropped below.
    defined, weights = np.zeros((count + 1, dense.shape[1])), np.zeros((count + 1, 1 + periods))
    np.add.at(defined, focal[leaves], DEFINITION_WEIGHT * model.extractor_.examples_.dense_[: len(leaves)])
    np.add.at(weights[:, 0], focal[leaves], DEFINITION_WEIGHT)
    vectors = np.repeat(defined[:, None], periods, axis=1)
    for period in range(periods):
        firms, recency = latest_cases(cases.take(np.flatnonzero(cases.periods <= period)))
        rows = [row_of[text] for text in firms.texts]
        np.add.at(vectors[:, period], focal[firms.nodes], dense[rows] * recency[:, None])
    np.add.at(weights, (focal[firms.nodes], 1 + firms.periods), recency)
    vectors, weights = vectors[:count], weights[:count]
    return Representation(_unit(vectors), weights / weights.sum(axis=1, keepdims=True))


def _unit(vectors: NDArray[Any]) -> NDArray[Any]:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=2, keepdims=True), 1e-9)
