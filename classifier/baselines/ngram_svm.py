"""``ngram-svm``: a linear SVM on TF-IDF of words, word pairs and runs of characters. It suits short, messy texts."""

from dataclasses import dataclass

from sklearn.feature_extraction.text import TfidfVectorizer

from classifier.baselines.tfidf_svm import TfidfSVM

# A whole filing has hundreds of thousands of runs, so only those of its opening are counted.
OPENING = 2000


@dataclass(eq=False, repr=False, kw_only=True)
class NgramSVM(TfidfSVM):
    name = "ngram-svm"
    _grid = {}

    cost: float = 0.3

    def _vectorisers(self) -> list[TfidfVectorizer]:
        runs = TfidfVectorizer(
            analyzer="char_wb", ngram_range=(2, 5), sublinear_tf=True, preprocessor=_opening
        )
        return [*super()._vectorisers(), runs]


def _opening(text: str) -> str:
    return text[:OPENING].lower()
