"""How common each industry is, whatever the text says."""

import numpy as np

from classifier.evidence.base import Evidence, Knowledge, Query
from classifier.evidence.hierarchy import Scores


class Sizes(Evidence):
    name = "sizes"
    measures = ("firms", "leaves")

    def fit(self, knowledge: Knowledge) -> None:
        self.firms_ = self.hierarchy.paths[self.examples.nodes_[self.firms]].sum(axis=0)

    def score(self, query: Query) -> list[Scores]:
        firms = np.tile(self.firms_.astype(np.float64), (len(query.texts), 1))
        if query.own is not None:
            firms -= self.hierarchy.paths[self.examples.nodes_[query.own]].toarray()
        leaves = np.broadcast_to(np.log(self.hierarchy.leaf_counts), firms.shape)
        # Scaled to about the range of a similarity, since one penalty holds all weights near their priors.
        return [np.log1p(firms) / 10, leaves / 10]
