"""``tfidf-svm``: TF-IDF of words and word pairs with a linear SVM. Not in the paper, but the usual choice."""

from dataclasses import dataclass
from typing import Any

from scipy.sparse import hstack
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.svm import LinearSVC

from classifier.base import Progress
from classifier.baselines.margins import Features, MarginClassifier
from classifier.errors import ClassifierError
from classifier.storage import Arrays

# With fewer texts, dropping the terms that occur in only one would leave too little.
SMALL_CORPUS = 100
MAX_TERMS = 500_000
# In a model file, these tell the first vectoriser's names from the second's.
_SUFFIXES = ("", "_of_characters")


@dataclass(eq=False, repr=False, kw_only=True)
class TfidfSVM(MarginClassifier):
    name = "tfidf-svm"
    _grid = {"cost": (1.0, 3.0, 10.0, 30.0)}

    cost: float = 1.0

    def _svm(self) -> LinearSVC:
        return LinearSVC(C=self.cost, random_state=self.seed)

    def _vectorisers(self) -> list[TfidfVectorizer]:
        return [TfidfVectorizer(ngram_range=(1, 2), sublinear_tf=True)]

    def _fit_features(self, texts: list[str], progress: Progress) -> Features:
        progress(0, "Counting words")
        limits = {"min_df": 1 if len(texts) < SMALL_CORPUS else 2, "max_features": MAX_TERMS}
        self.vectorisers_ = [each.set_params(**limits) for each in self._vectorisers()]
        try:
            return hstack([each.fit_transform(texts) for each in self.vectorisers_], format="csr")
        except ValueError as error:
            raise ClassifierError(f"{self.name} found no words to learn from in these texts.") from error

    def _features(self, texts: list[str]) -> Features:
        return hstack([each.transform(texts) for each in self.vectorisers_], format="csr")

    def _knows_words(self, text: str) -> bool:
        return bool(self._features([text]).nnz)

    def _state(self) -> tuple[dict[str, Any], Arrays]:
        state, arrays = super()._state()
        for suffix, each in zip(_SUFFIXES, self.vectorisers_, strict=False):
            state[f"terms{suffix}"], arrays[f"idf{suffix}"] = each.get_feature_names_out().tolist(), each.idf_
        return state, arrays

    def _restore(self, state: dict[str, Any], arrays: Arrays) -> None:
        super()._restore(state, arrays)
        self.vectorisers_ = self._vectorisers()
        for suffix, each in zip(_SUFFIXES, self.vectorisers_, strict=False):
            each.set_params(vocabulary=state[f"terms{suffix}"]).idf_ = arrays[f"idf{suffix}"]
