"""Ridge regression from the words and vectors of firms and profiles to their industries."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from sklearn.neighbors import kneighbors_graph

from classifier.deepia.evidence.base import Evidence, Examples, Query, TrainingData, overlap
from classifier.deepia.evidence.hierarchy import Hierarchy, Scores
from classifier.deepia.evidence.kernel_ridge import KernelRidge, choose_landmarks

PENALTY = 0.5
SIMILAR_LEAVES = 20
DENSE, LEAD, CROSS = 1.0, 0.3, 2.0


class Regression(Evidence):
    name = "regression"
    measures = ("total", "kin")

    def __init__(self, hierarchy: Hierarchy, examples: Examples) -> None:
        super().__init__(hierarchy, examples)
        self.ridge_ = KernelRidge()

    def fit(self, data: TrainingData) -> None:
        vectors, nodes = data.vectors, self.examples.nodes_
        landmarks = choose_landmarks(len(nodes), data.seed)
        marks = vectors[landmarks]
        terms = csr_array(marks.lexical.T)

        def kernel(block: slice) -> NDArray[np.float64]:
            rows = vectors[block]
            return _kernel(overlap(rows.lexical, terms), rows.dense @ marks.dense.T, rows.lead @ marks.lead.T)

        self.ridge_.fit(kernel, landmarks, nodes, PENALTY / self.examples.weights_)
        self.kin_ = self._leaf_similarity()

    def score(self, query: Query) -> list[Scores]:
        marks, nodes, leaves = self.ridge_.landmarks_, self.ridge_.nodes_, self.hierarchy.leaves
        kernel = _kernel(query.lexical[:, marks], query.dense[:, marks], query.lead[:, marks])
        fitted = self.ridge_.predict(kernel, query.left_out)
        totals = self.hierarchy.total(fitted, nodes)
        shared = np.maximum(totals[:, leaves], 0) @ self.kin_
        return [totals, self.hierarchy.best(shared, leaves)]

    def lexical_slopes(self, query: Query) -> NDArray[np.float64]:
        """(texts, landmarks) the derivative of the kernel with respect to lexical similarity."""
        return 1 + CROSS * np.exp(2 * query.dense[:, self.ridge_.landmarks_] - 2)

    def _leaf_similarity(self) -> csr_array:
        """(leaves, leaves) weights that pass a leaf's score on to the leaves with similar profiles."""
        profiles = self.examples.dense_[self.profiles]
        nearest = min(SIMILAR_LEAVES, len(profiles))
        kin = csr_array(kneighbors_graph(profiles, nearest, mode="distance", include_self=True))
        kin.data = np.maximum(1 - kin.data**2 / 2, 0) ** 3
        return kin


def _kernel(lexical: Scores, dense: Scores, lead: Scores) -> NDArray[np.float64]:
    close = np.exp(2 * dense - 2)
    return (lexical * (1 + CROSS * close) + DENSE * close + LEAD * np.exp(2 * lead - 2)).astype(np.float64)
