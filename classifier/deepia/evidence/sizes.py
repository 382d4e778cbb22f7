"""How common each industry is, whatever the text says."""

import numpy as np

from classifier.deepia.evidence.base import Evidence, Query, TrainingData
from classifier.deepia.evidence.hierarchy import Scores


class Sizes(Evidence):
    name = "sizes"
    measures = ("firms", "firms_if_short", "leaves")

    def fit(self, data: TrainingData) -> None:
        self.firms_ = self.hierarchy.paths[self.examples.nodes_[self.firms]].sum(axis=0)

    def score(self, query: Query) -> list[Scores]:
        firms = np.tile(self.firms_.astype(np.float64), (len(query.texts), 1))
        if query.left_out is not None:
            firms -= self.hierarchy.paths[self.examples.nodes_[query.left_out]].toarray()
        leaves = np.broadcast_to(np.log(self.hierarchy.leaf_counts), firms.shape)
        # Scaled to about the range of a similarity, since one penalty holds all weights near their priors.
        common = np.log1p(firms) / 10
        # The shorter the text, the more we favour common industries.
        return [common, common * query.shortness, leaves / 10]
