"""The ``Evidence`` base class, the data that it is fitted on, and the queries that it scores."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack
from sklearn.utils.extmath import safe_sparse_dot

from classifier.deepia.evidence.hierarchy import Hierarchy, Scores
from classifier.text.learned import Learned
from classifier.text.vectors import Vectors

FEW_TERMS = 20


class Labelled(NamedTuple):
    """Texts with the tree position of each, sorted by that position."""

    vectors: Vectors
    nodes: NDArray[np.intp]


class Examples(Learned):
    """What a new text is compared with: each leaf's profile (its description), then each coded firm.

    Attributes:
        terms_: (terms, examples) an inverted index.
        weights_: (examples,) one for a profile or a recent assignment, less for an older one.
    """

    def fit(self, profiles: Labelled, firms: Labelled, weights: NDArray[np.float32]) -> "Examples":
        self.terms_ = csr_array(vstack([profiles.vectors.lexical, firms.vectors.lexical]).T)
        self.dense_ = np.concatenate([profiles.vectors.dense, firms.vectors.dense])
        self.lead_ = np.concatenate([profiles.vectors.lead, firms.vectors.lead])
        self.nodes_ = np.concatenate([profiles.nodes, firms.nodes])
        self.weights_ = np.concatenate([np.ones(len(profiles.nodes), np.float32), weights])
        return self

    def compare(
        self, texts: list[str], vectors: Vectors, names: Vectors, left_out: NDArray[np.intp] | None = None
    ) -> "Query":
        lexical = overlap(vectors.lexical, self.terms_)
        dense, lead = vectors.dense @ self.dense_.T, vectors.lead @ self.lead_.T
        return Query(texts, vectors, names, lexical, dense, lead, left_out)


@dataclass(frozen=True)
class Query:
    """Texts to score, with their (texts, examples) similarities.

    Attributes:
        left_out: for texts of coded firms, the index of each among the examples. Evidence must then
            score the text as if that example did not exist.
    """

    texts: list[str]
    vectors: Vectors
    names: Vectors
    lexical: NDArray[np.float32]
    dense: NDArray[np.float32]
    lead: NDArray[np.float32]
    left_out: NDArray[np.intp] | None

    @property
    def shortness(self) -> NDArray[np.float64]:
        """(texts, 1) from one for a text with no words, to nearly zero for a long one."""
        return FEW_TERMS / (FEW_TERMS + self.vectors.lengths[:, None])

    def mask_left_out(self, similarities: Scores) -> Scores:
        if self.left_out is not None:
            similarities = similarities.copy()
            similarities[np.arange(len(self.left_out)), self.left_out] = 0
        return similarities


@dataclass(frozen=True)
class TrainingData:
    """What evidence is fitted on. The first four go by example. A profile has no name, and its fold is -1.

    Attributes:
        entries: the scheme's own entries.
        everyday: the built-in index's entries, or the scheme's own if it has none.
        expected_firms: (industries,) how common the built-in index expects each to be.
    """

    texts: list[str]
    vectors: Vectors
    names: Vectors
    folds: NDArray[np.intp]
    entries: Labelled
    everyday: Labelled
    everyday_texts: list[str]
    expected_firms: NDArray[np.float64]
    seed: int


class Evidence(Learned, ABC):
    """Scores how well texts suit every industry, in one or more named ways."""

    name: ClassVar[str]
    measures: ClassVar[tuple[str, ...]]

    def __init__(self, hierarchy: Hierarchy, examples: Examples) -> None:
        self.hierarchy = hierarchy
        self.examples = examples
        self.profiles = slice(len(hierarchy.leaves))
        self.firms = slice(len(hierarchy.leaves), None)

    def fit(self, data: TrainingData) -> None:
        """Do nothing by default, which suits evidence that only compares texts with the examples."""

    @abstractmethod
    def score(self, query: Query) -> list[Scores]:
        """A (texts, industries) array for each of ``measures``."""


def log_share(shares: Scores, floor: float = 1e-4) -> Scores:
    """Shares on a log scale from zero to one, where those under the floor are all near zero."""
    return np.log1p(shares / floor) / -np.log(floor)


def overlap(lexical: csr_array, inverted: csr_array) -> NDArray[np.float32]:
    """(texts, terms) times (terms, items), as a dense array."""
    return safe_sparse_dot(lexical, inverted, dense_output=True)
