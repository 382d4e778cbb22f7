"""The codes of the coded firms that a text most resembles."""

import numpy as np

from classifier.deepia.evidence.base import Evidence, Query
from classifier.deepia.evidence.hierarchy import Scores


class Neighbours(Evidence):
    name = "neighbours"
    measures = ("lexical", "dense", "vote")

    def score(self, query: Query) -> list[Scores]:
        nodes, weights = self.examples.nodes_[self.firms], self.examples.weights_[self.firms]
        lexical, dense = (query.mask_left_out(each)[:, self.firms] for each in (query.lexical, query.dense))
        cubes = np.maximum(dense, 0) * dense * dense
        votes = self.hierarchy.total(cubes * cubes * weights, nodes)
        # The constant keeps the vote small when the only neighbours are distant ones.
        cast = votes[:, self.hierarchy.tree.span(1)].sum(axis=1, keepdims=True, dtype=np.float64) + 0.01
        return [self.hierarchy.best(lexical, nodes), self.hierarchy.best(dense, nodes), votes / cast]
