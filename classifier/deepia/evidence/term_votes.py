"""Each term of a text splits one vote among the industries where it occurs, so rare terms are decisive."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from classifier.deepia.evidence.base import Evidence, Query, TrainingData, log_share, overlap
from classifier.deepia.evidence.hierarchy import Scores

SMOOTHING = 0.1


class TermVotes(Evidence):
    name = "term_votes"
    measures = ("share",)

    def fit(self, data: TrainingData) -> None:
        self.totals_ = self.examples.terms_.sum(axis=1)

    def score(self, query: Query) -> list[Scores]:
        return [vote_shares(self, query, query.vectors.lexical, self.examples.terms_, self.totals_)]


def vote_shares(
    evidence: Evidence, query: Query, lexical: csr_array, inverted: csr_array, totals: NDArray[np.floating]
) -> Scores:
    """The votes of (texts, terms) rows, given a (terms, examples) index and each term's total in it."""
    terms = lexical.copy()
    elsewhere = totals[terms.indices]
    if query.left_out is not None and terms.nnz:
        elsewhere = elsewhere - inverted[terms.indices, np.repeat(query.left_out, np.diff(terms.indptr))]
    terms.data /= elsewhere + SMOOTHING
    votes = evidence.hierarchy.total(query.mask_left_out(overlap(terms, inverted)), evidence.examples.nodes_)
    cast = votes[:, evidence.hierarchy.tree.span(1)].sum(axis=1, keepdims=True, dtype=np.float64) + 1e-3
    return log_share(votes / cast)
