"""How much a text resembles each industry's profile: its titles, definition and activities together."""

import numpy as np

from classifier.evidence.base import Evidence, Knowledge, Query
from classifier.evidence.hierarchy import Scores
from classifier.text.static import DIMENSION, unit


class Definitions(Evidence):
    name = "definitions"
    measures = ("lexical", "dense", "lead", "branch", "distinctive", "lexsum", "leadbranch")

    def fit(self, knowledge: Knowledge) -> None:
        profiles = self.examples.dense_[self.profiles].astype(np.float64)
        self.branches_ = unit(self.hierarchy.total(profiles.T, self.hierarchy.leaves).T)
        # Whitening discounts the directions that many industries share.
        spread = profiles.T @ profiles / len(profiles) + 0.01 * np.eye(DIMENSION)
        self.distinctive_ = unit(np.linalg.solve(spread, profiles.T).T)

    def score(self, query: Query) -> list[Scores]:
        dense, leaves = query.vectors.dense, self.hierarchy.leaves
        return [
            self.hierarchy.best(query.lexical[:, self.profiles], leaves),
            self.hierarchy.best(query.dense[:, self.profiles], leaves),
            self.hierarchy.best(query.lead[:, self.profiles], leaves),
            dense @ self.branches_.T,
            self.hierarchy.best(dense @ self.distinctive_.T, leaves),
            self.hierarchy.total(query.lexical[:, self.profiles], leaves) / self.hierarchy.leaf_counts**0.7,
            query.vectors.lead @ self.branches_.T,
        ]
