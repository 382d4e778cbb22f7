"""Optional evidence from a sentence encoder: similarity to the profiles, and a regression on its vectors."""

import numpy as np
from numpy.typing import NDArray

from classifier.deepia.evidence.base import Evidence, Examples, Query, TrainingData
from classifier.deepia.evidence.hierarchy import Hierarchy, Scores
from classifier.deepia.evidence.kernel_ridge import KernelRidge, choose_landmarks
from classifier.text.sentence import embed
from classifier.text.static import unit

PENALTY = 0.3


class Encoder(Evidence):
    name = "encoder"
    measures = ("profile", "regression")

    def __init__(self, hierarchy: Hierarchy, examples: Examples, encoder: str) -> None:
        super().__init__(hierarchy, examples)
        self.encoder = encoder
        self.ridge_ = KernelRidge()

    def fit(self, data: TrainingData) -> None:
        vectors = embed(self.encoder, data.texts)
        self.centre_ = vectors.sum(axis=0, dtype=np.float64) / (len(vectors) + 1)
        self._vectors = unit(vectors - self.centre_)
        landmarks = choose_landmarks(len(vectors), data.seed)
        self.leaves_, self.landmarks_ = self._vectors[self.profiles], self._vectors[landmarks]
        penalties = PENALTY / self.examples.weights_
        self.ridge_.fit(
            lambda block: self._kernel(self._vectors[block]), landmarks, self.examples.nodes_, penalties
        )

    def score(self, query: Query) -> list[Scores]:
        if query.left_out is None:
            vectors = unit(embed(self.encoder, query.texts) - self.centre_)
        else:
            vectors = self._vectors[query.left_out]
        fitted = self.ridge_.predict(self._kernel(vectors), query.left_out)
        return [
            self.hierarchy.best(vectors @ self.leaves_.T, self.hierarchy.leaves),
            self.hierarchy.total(fitted, self.ridge_.nodes_),
        ]

    def _kernel(self, vectors: NDArray[np.float32]) -> NDArray[np.float64]:
        return np.exp(2 * (vectors @ self.landmarks_.T) - 2, dtype=np.float64)
