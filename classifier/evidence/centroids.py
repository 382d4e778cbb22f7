"""The cosine between a text and the sum of an industry's profiles and coded firms."""

import numpy as np
from scipy.sparse import csr_array

from classifier.evidence.base import Evidence, Knowledge, Query
from classifier.evidence.hierarchy import Scores


class Centroids(Evidence):
    name = "centroids"
    measures = ("lexical", "dense")

    def fit(self, knowledge: Knowledge) -> None:
        members = self._members()
        lexical, dense = self.examples.terms_ @ members, self.examples.dense_.T.astype(np.float64) @ members
        self.squares_ = np.array([lexical.astype(np.float64).power(2).sum(axis=0), (dense**2).sum(axis=0)])

    def score(self, query: Query) -> list[Scores]:
        members, cosines = self._members(), []
        for similarities, squares in zip((query.lexical, query.dense), self.squares_, strict=True):
            products = similarities @ members
            if query.own is not None:
                # |s - wx|² = |s|² - 2w s·x + w² x·x, for the industries whose sum s holds the firm.
                share = members[query.own].toarray()
                itself = similarities[np.arange(len(query.own)), query.own, None]
                squares = squares - share * (2 * products - share * itself)
                products = products - share * itself
            cosines.append(products / np.sqrt(np.maximum(squares, 0.01)))
        return cosines

    def _members(self) -> csr_array:
        """(examples, industries) each example's weight in each industry that holds it."""
        return csr_array(self.hierarchy.paths[self.examples.nodes_] * self.examples.weights_[:, None])
