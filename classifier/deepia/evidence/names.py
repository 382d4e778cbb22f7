"""What a firm's name says: "Corner Bakery" names a trade, and "Dr" and "MD" recur among coded firms."""

import numpy as np
from scipy.sparse import csr_array

from classifier.deepia.evidence.base import Evidence, Query, TrainingData, overlap
from classifier.deepia.evidence.hierarchy import Scores
from classifier.deepia.evidence.term_votes import vote_shares


class Names(Evidence):
    name = "names"
    measures = ("coded_names", "examples", "profile", "profile_dense")

    def fit(self, data: TrainingData) -> None:
        self.terms_ = csr_array(data.names.lexical.T)
        self.totals_, self.example_totals_ = self.terms_.sum(axis=1), self.examples.terms_.sum(axis=1)

    def score(self, query: Query) -> list[Scores]:
        names, examples, leaves = query.names, self.examples, self.hierarchy.leaves
        if not names.lengths.any():
            return [np.zeros((len(names), len(self.hierarchy.tree)))] * len(self.measures)
        coded = vote_shares(self, query, names.lexical, self.terms_, self.totals_)
        in_texts = vote_shares(self, query, names.lexical, examples.terms_, self.example_totals_)
        lexical = overlap(names.lexical, examples.terms_)[:, self.profiles]
        dense = names.dense @ examples.dense_[self.profiles].T
        found = [coded, in_texts, self.hierarchy.best(lexical, leaves), self.hierarchy.best(dense, leaves)]
        return [each * query.shortness**0.5 for each in found]
