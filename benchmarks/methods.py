"""The models that benchmarks compare, and the figures taken from their suggestions."""

from collections.abc import Iterable, Sequence
from typing import Protocol

import numpy as np
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.pipeline import make_pipeline
from sklearn.svm import LinearSVC

from benchmarks.data import Row
from classifier import IndustryTree
from classifier.base import IndustryClassifier
from classifier.evaluation import metrics
from classifier.registry import method_class

PEER = "peer"
Suggestions = list[list[tuple[str, float]]]


class Ranker(Protocol):
    def top_k(self, texts: list[str], k: int, *, names: list[str] | None = None) -> Suggestions: ...


class Peer:
    """TF-IDF of words and word pairs, and a linear SVM. Its scores are margins, not probabilities."""

    def __init__(self, texts: list[str], codes: list[str]) -> None:
        vectoriser = TfidfVectorizer(ngram_range=(1, 2), min_df=2, sublinear_tf=True)
        self.pipeline = make_pipeline(vectoriser, LinearSVC(random_state=0)).fit(texts, codes)

    def top_k(self, texts: list[str], k: int, *, names: list[str] | None = None) -> Suggestions:
        return [
            [(str(self.pipeline.classes_[column]), margins[column]) for column in np.argsort(-margins)[:k]]
            for margins in self.pipeline.decision_function(texts)
        ]


def fit_rows(model: IndustryClassifier, rows: Sequence[Row]) -> IndustryClassifier:
    return model.fit(
        [row.text for row in rows],
        [row.code for row in rows],
        firm_ids=[row.firm_id for row in rows],
        periods=[row.period for row in rows],
        names=[row.name for row in rows],
    )


def train(method: str, tree: IndustryTree, level: int, rows: Sequence[Row], seed: int = 0) -> Ranker:
    if method == PEER:
        return Peer([row.text for row in rows], [tree.roll_up(row.code, level) for row in rows])
    return fit_rows(method_class(method)(tree=tree, level=level, seed=seed), rows)


def suggest(model: Ranker, rows: Sequence[Row]) -> Suggestions:
    return model.top_k([row.text for row in rows], 5, names=[row.name for row in rows])


def measure(
    tree: IndustryTree, level: int, rows: Sequence[Row], suggestions: Suggestions
) -> dict[str, float]:
    truth = [tree.roll_up(row.code, level) for row in rows]
    predicted, scores = zip(*(each[0] for each in suggestions), strict=True)
    return {
        "accuracy": metrics.accuracy(truth, predicted),
        "macro-F1": metrics.macro_f1(truth, predicted),
        "macro-F1, all": metrics.macro_f1(truth, predicted, tree.codes_at(level)),
        "at 60%": metrics.accuracy_at_rate(truth, predicted, scores, 0.6),
        "top 5": metrics.top_k_accuracy(truth, [[code for code, _ in each] for each in suggestions]),
        "ECE": metrics.calibration_error(truth, predicted, scores) if min(scores) >= 0 else np.nan,
    }


def print_row(cells: Iterable[object]) -> None:
    """A row of a Markdown table, at once, since the next may take minutes."""
    shown = (("" if np.isnan(cell) else f"{cell:.3f}") if isinstance(cell, float) else cell for cell in cells)
    print("|", " | ".join(map(str, shown)), "|", flush=True)


def print_header(*names: str) -> None:
    print_row(names)
    print_row(["---"] * len(names))
