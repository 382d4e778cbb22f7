"""The paper's document embedding model: gensim's Doc2Vec, made repeatable (DeepIA, section 4.1)."""

import copy
from collections import Counter
from collections.abc import Callable, Sequence
from hashlib import blake2b
from typing import Any, Self

import numpy as np
from gensim.models.callbacks import CallbackAny2Vec
from gensim.models.doc2vec import Doc2Vec, TaggedDocument
from gensim.models.doc2vec_inner import train_document_dbow
from numpy.typing import NDArray

from classifier.sharing import shared
from classifier.storage import Arrays
from classifier.text.words import words

# gensim silently ignores the words of a document after this many.
PIECE = 10_000
# Below this many words, dropping the rare or the frequent ones would leave too little.
SMALL_CORPUS = 20_000


class Doc2VecEncoder:
    """PV-DBOW vectors, centred and rescaled.

    Training texts are inferred like any other, so that the network sees the same kind of vector in
    training and in use.
    """

    def __init__(self, dimension: int, epochs: int, seed: int) -> None:
        self.dimension = dimension
        self.epochs = epochs
        self.seed = seed

    def fit_transform(self, texts: Sequence[str], progress: Callable[[float], None]) -> NDArray[np.float32]:
        distinct = {text: words(text) for text in texts}
        counts = Counter(word for document in distinct.values() for word in document)
        small = counts.total() < SMALL_CORPUS
        # gensim needs a vocabulary, and no text yields the empty word.
        kept = {word: count for word, count in counts.most_common() if small or count > 1} or {"": 1}
        self._build(kept, sample=0.0 if small else 1e-3, documents=len(distinct))
        corpus = [
            TaggedDocument(piece, [tag])
            for tag, document in enumerate(distinct.values())
            for piece in _pieces(document)
        ]
        report = _EpochReport(lambda epoch: progress(0.5 * epoch / self.epochs))
        self.model_.train(corpus, total_examples=len(corpus), epochs=self.epochs, callbacks=[report])
        vectors = {}
        for text, document in distinct.items():
            vectors[text] = self._infer(document)
            progress(0.5 + 0.5 * len(vectors) / len(distinct))
        self.mean_ = np.mean(list(vectors.values()), axis=0)
        return self._rescale(np.array([vectors[text] for text in texts]))

    def transform(self, texts: Sequence[str]) -> NDArray[np.float32]:
        """(texts, dimension). A vector depends on its text alone."""
        return shared(
            (self, *texts), lambda: self._rescale(np.array([self._infer(words(text)) for text in texts]))
        )

    def knows_words(self, text: str) -> bool:
        return any(word in self.model_.wv for word in words(text))

    def state(self) -> tuple[dict[str, Any], Arrays]:
        vocabulary = self.model_.wv
        counts = {word: int(vocabulary.get_vecattr(word, "count")) for word in vocabulary.index_to_key}
        state = {"counts": counts, "sample": self.model_.sample}
        return state, {"output": self.model_.syn1neg, "mean": self.mean_}

    def restore(self, state: dict[str, Any], arrays: Arrays) -> Self:
        self._build(state["counts"], sample=state["sample"], documents=1)
        self.model_.syn1neg = np.array(arrays["output"])
        self.mean_ = arrays["mean"]
        return self

    def _build(self, counts: dict[str, int], sample: float, documents: int) -> None:
        # One worker, since the order of updates from several is not repeatable.
        self.model_ = Doc2Vec(
            dm=0,
            vector_size=self.dimension,
            min_count=1,
            sample=sample,
            workers=1,
            seed=self.seed,
            sorted_vocab=0,
        )
        self.model_.dv.index_to_key = list(range(documents))
        self.model_.build_vocab_from_freq(counts)

    def _infer(self, document: list[str]) -> NDArray[np.float32]:
        # gensim's infer_vector starts from Python's per-process string hash and draws on the model's
        # shared generator, so its result would depend on the process and on the texts before it.
        model = copy.copy(self.model_)
        digest = blake2b(" ".join(document).encode(), digest_size=4).digest()
        model.random = np.random.RandomState(int.from_bytes(digest))
        vector = np.zeros((1, self.dimension), dtype=np.float32)
        work, unlocked = np.zeros(self.dimension, dtype=np.float32), np.ones(1, dtype=np.float32)
        pieces = _pieces(document)
        for alpha in np.linspace(model.alpha, model.min_alpha, self.epochs):
            for piece in pieces:
                train_document_dbow(
                    model,
                    piece,
                    [0],
                    alpha,
                    work,
                    learn_words=False,
                    learn_hidden=False,
                    doctag_vectors=vector,
                    doctags_lockf=unlocked,
                )
        return vector[0]

    def _rescale(self, vectors: NDArray[np.float32]) -> NDArray[np.float32]:
        centred = vectors - self.mean_
        lengths = np.linalg.norm(centred, axis=1, keepdims=True)
        return (centred * self.dimension**0.5 / np.maximum(lengths, 1e-12)).astype(np.float32)


def fit_doc2vec(
    texts: Sequence[str], dimension: int, epochs: int, seed: int, progress: Callable[[float], None]
) -> tuple[Doc2VecEncoder, NDArray[np.float32]]:
    """An encoder of these texts, and their vectors. The methods of an evaluation share both."""
    encoder = Doc2VecEncoder(dimension, epochs, seed)
    key = (Doc2VecEncoder, dimension, epochs, seed, *texts)
    return shared(key, lambda: (encoder, encoder.fit_transform(texts, progress)))


def _pieces(document: list[str]) -> list[list[str]]:
    return [document[start : start + PIECE] for start in range(0, max(len(document), 1), PIECE)]


class _EpochReport(CallbackAny2Vec):
    def __init__(self, report: Callable[[int], None]) -> None:
        self.report = report
        self.epoch = 0

    def on_epoch_end(self, model: Doc2Vec) -> None:
        self.epoch += 1
        self.report(self.epoch)
