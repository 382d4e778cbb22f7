"""The best match between a text and any one activity that the scheme lists for an industry."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from classifier.deepia.evidence.base import Evidence, Labelled, Query, TrainingData, overlap
from classifier.deepia.evidence.hierarchy import Scores
from classifier.text.vectors import Vectors


class IndexEntries(Evidence):
    name = "index_entries"
    measures = ("lexical", "dense")

    def fit(self, data: TrainingData) -> None:
        self._store(data.entries)

    def _store(self, entries: Labelled) -> None:
        vectors, self.nodes_ = entries
        self.terms_ = csr_array(vectors.lexical.T)
        self.dense_ = vectors.dense

    def similarities(self, vectors: Vectors) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        """(texts, entries), lexical and dense."""
        return overlap(vectors.lexical, self.terms_), vectors.dense @ self.dense_.T

    def score(self, query: Query) -> list[Scores]:
        return [self.hierarchy.best(each, self.nodes_) for each in self.similarities(query.vectors)]
