"""``svm``: a linear SVM on Doc2Vec vectors, fitted by stochastic gradient descent (the paper's SVM-IA)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.linear_model import SGDClassifier

from classifier.base import Progress
from classifier.baselines.margins import Features, MarginClassifier
from classifier.storage import Arrays, nest, unnest
from classifier.text.doc2vec import Doc2VecEncoder, fit_doc2vec


@dataclass(eq=False, repr=False, kw_only=True)
class SVM(MarginClassifier):
    name = "svm"
    _grid = {"penalty": (1e-4, 3e-5, 3e-4, 1e-3)}

    dimension: int = 400
    doc2vec_epochs: int = 20
    penalty: float = 1e-4

    def _svm(self) -> SGDClassifier:
        return SGDClassifier(loss="hinge", alpha=self.penalty, random_state=self.seed)

    def _fit_features(self, texts: list[str], progress: Progress) -> Features:
        self.encoder_, vectors = fit_doc2vec(
            texts,
            self.dimension,
            self.doc2vec_epochs,
            self.seed,
            lambda done: progress(done, "Embedding firms"),
        )
        return self._unit_length(vectors)

    def _features(self, texts: list[str]) -> Features:
        return self._unit_length(self.encoder_.transform(texts))

    def _unit_length(self, vectors: Features) -> Features:
        return vectors.astype(np.float64) / self.dimension**0.5

    def _knows_words(self, text: str) -> bool:
        return self.encoder_.knows_words(text)

    def _state(self) -> tuple[dict[str, Any], Arrays]:
        (state, arrays), (encoder, encoder_arrays) = super()._state(), self.encoder_.state()
        return state | {"encoder": encoder}, arrays | nest("encoder", encoder_arrays)

    def _restore(self, state: dict[str, Any], arrays: Arrays) -> None:
        super()._restore(state, arrays)
        encoder = Doc2VecEncoder(self.dimension, self.doc2vec_epochs, self.seed)
        self.encoder_ = encoder.restore(state["encoder"], unnest("encoder", arrays))
