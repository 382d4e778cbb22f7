"""How common the built-in index expects each industry to be, which matters until firms are coded."""

import numpy as np

from classifier.deepia.evidence.base import Evidence, Query, TrainingData
from classifier.deepia.evidence.hierarchy import Scores


class ExpectedSizes(Evidence):
    name = "expected_sizes"
    measures = ("firms", "firms_if_short")

    def fit(self, data: TrainingData) -> None:
        self.firms_ = np.log1p(data.expected_firms @ self.hierarchy.paths) / 10

    def score(self, query: Query) -> list[Scores]:
        return [np.ones_like(query.shortness) * self.firms_, query.shortness * self.firms_]
