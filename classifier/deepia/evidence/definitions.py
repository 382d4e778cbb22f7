"""How much a text resembles each industry's profile: its titles, definition and activities together."""

import numpy as np

from classifier.deepia.evidence.base import Evidence, Query, TrainingData
from classifier.deepia.evidence.hierarchy import Scores
from classifier.text.static import DIMENSION, unit


class Definitions(Evidence):
    name = "definitions"
    measures = ("lexical", "lead", "distinctive", "branch", "branch_lead")

    def fit(self, data: TrainingData) -> None:
        profiles = self.examples.dense_[self.profiles].astype(np.float64)
        self.branches_ = unit(self.hierarchy.total(profiles.T, self.hierarchy.leaves).T)
        # Whitening discounts the directions that many industries share.
        spread = profiles.T @ profiles / len(profiles) + 0.01 * np.eye(DIMENSION)
        self.distinctive_ = unit(np.linalg.solve(spread, profiles.T).T)

    def score(self, query: Query) -> list[Scores]:
        vectors, leaves = query.vectors, self.hierarchy.leaves
        return [
            self.hierarchy.best(query.lexical[:, self.profiles], leaves),
            self.hierarchy.best(query.lead[:, self.profiles], leaves),
            self.hierarchy.best(vectors.dense @ self.distinctive_.T, leaves),
            vectors.dense @ self.branches_.T,
            vectors.lead @ self.branches_.T,
        ]
