"""Each term of a text splits one vote among the industries where it occurs, so rare terms are decisive."""

import numpy as np

from classifier.deepia.evidence.base import Evidence, Query, TrainingData, overlap
from classifier.deepia.evidence.hierarchy import Scores

SMOOTHING = 0.1
FLOOR = 1e-4


class TermVotes(Evidence):
    name = "term_votes"
    measures = ("share",)

    def fit(self, data: TrainingData) -> None:
        self.totals_ = self.examples.terms_.sum(axis=1)

    def score(self, query: Query) -> list[Scores]:
        terms = query.vectors.lexical.copy()
        elsewhere = self.totals_[terms.indices] - (0 if query.left_out is None else terms.data)
        terms.data /= elsewhere + SMOOTHING
        votes = query.mask_left_out(overlap(terms, self.examples.terms_))
        votes = self.hierarchy.total(votes, self.examples.nodes_)
        cast = votes[:, self.hierarchy.tree.span(1)].sum(axis=1, keepdims=True, dtype=np.float64) + 1e-3
        return [np.log1p(votes / cast / FLOOR) / -np.log(FLOOR)]
