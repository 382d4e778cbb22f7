"""The cosine between a text's terms and the sum of an industry's profiles and coded firms."""

import numpy as np
from scipy.sparse import csr_array

from classifier.deepia.evidence.base import Evidence, Query, TrainingData
from classifier.deepia.evidence.hierarchy import Scores


class Centroids(Evidence):
    name = "centroids"
    measures = ("lexical",)

    def fit(self, data: TrainingData) -> None:
        self.members_ = csr_array(
            self.hierarchy.paths[self.examples.nodes_] * self.examples.weights_[:, None]
        )
        self.squares_ = (self.examples.terms_ @ self.members_).astype(np.float64).power(2).sum(axis=0)

    def score(self, query: Query) -> list[Scores]:
        products, squares = query.lexical @ self.members_, self.squares_
        if query.left_out is not None:
            # |s - wx|² = |s|² - 2w s·x + w² x·x, for the industries whose sum s holds the firm.
            share = self.members_[query.left_out].toarray()
            itself = query.lexical[np.arange(len(query.left_out)), query.left_out, None]
            squares = squares - share * (2 * products - share * itself)
            products = products - share * itself
        return [products / np.sqrt(np.maximum(squares, 0.01))]
