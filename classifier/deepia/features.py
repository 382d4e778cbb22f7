"""Fits every kind of evidence to a scheme and its coded firms, and turns their scores into features."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from classifier.base import Progress
from classifier.cases import Cases
from classifier.deepia.combiner import expand
from classifier.deepia.evidence import scheme
from classifier.deepia.evidence.base import Evidence, Examples, Labelled, Query, TrainingData
from classifier.deepia.evidence.hierarchy import Hierarchy
from classifier.deepia.evidence.industry_vectors import FOLDS
from classifier.text.counts import count_terms
from classifier.text.learned import Learned
from classifier.text.vectors import Vectoriser, Vectors
from classifier.tree import IndustryTree

EvidenceT = TypeVar("EvidenceT", bound=Evidence)
Source = Callable[[Hierarchy, Examples], Evidence]
# A similarity is weaker evidence in a short text than in a long one, so features are scaled by length.
TYPICAL_TERMS, LENGTH_POWER = 200, 0.1


class FeatureExtractor(Learned):
    """Turns texts into the features of the compatibility score."""

    def __init__(self, tree: IndustryTree, sources: Sequence[Source]) -> None:
        self.hierarchy = Hierarchy(tree)
        self.entries = scheme.entries(tree)
        self.vectoriser_, self.examples_ = Vectoriser(), Examples()
        self.evidence = [source(self.hierarchy, self.examples_) for source in sources]
        self.measures = [f"{each.name}.{measure}" for each in self.evidence for measure in each.measures]
        for each in self.evidence:
            setattr(self, f"{each.name}_", each)

    def fit(self, firms: Cases, weights: NDArray[np.float32], seed: int, progress: Progress) -> TrainingData:
        """``firms`` has one case for each firm, sorted by node."""
        progress(0.0, "Reading the texts")
        profile_texts = scheme.profiles(self.hierarchy.tree, self.entries)
        profiles, coded, entries = self._read(profile_texts, firms.texts)
        examples = self.examples_.fit(
            Labelled(profiles, self.hierarchy.leaves), Labelled(coded, firms.nodes), weights
        )
        folds = np.random.default_rng(seed).permutation(len(firms)) % FOLDS
        lengths = np.concatenate([profiles.lengths, coded.lengths])
        data = TrainingData(
            texts=profile_texts + firms.texts,
            vectors=Vectors(csr_array(examples.terms_.T), examples.dense_, examples.lead_, lengths),
            folds=np.concatenate([np.full(len(profiles), -1), folds]),
            entries=Labelled(entries, np.array([entry.node for entry in self.entries])),
            seed=seed,
        )
        for done, each in enumerate(self.evidence, start=1):
            progress(done / (len(self.evidence) + 1), f"Training, step {done} of {len(self.evidence)}")
            each.fit(data)
        return data

    def layout(self) -> dict[str, object]:
        """Describe the features. Loading rebuilds them from the tree, and checks that the file agrees."""
        return {"measures": self.measures, "entries": len(self.entries)}

    def find(self, kind: type[EvidenceT]) -> EvidenceT:
        return next(each for each in self.evidence if isinstance(each, kind))

    def query(self, texts: list[str]) -> Query:
        return self.examples_.compare(texts, self.vectoriser_.read(texts))

    def leave_one_out_query(self, data: TrainingData, left_out: NDArray[np.intp]) -> Query:
        """A query of coded firms, given by their indexes among the examples, each scored as if uncoded."""
        return self.examples_.compare([data.texts[row] for row in left_out], data.vectors[left_out], left_out)

    def features(self, query: Query) -> NDArray[np.float64]:
        features = expand([measure for each in self.evidence for measure in each.score(query)])
        features *= ((query.vectors.lengths[:, None] + 1) / TYPICAL_TERMS) ** LENGTH_POWER
        return features

    def _read(self, profile_texts: list[str], firm_texts: list[str]) -> tuple[Vectors, Vectors, Vectors]:
        profiles = count_terms(profile_texts, by_position=False)
        entry_texts = [scheme.strip_boilerplate(entry.text) for entry in self.entries]
        entries = count_terms(entry_texts, by_position=False)
        firms = count_terms(firm_texts)
        vectoriser = self.vectoriser_.fit(firms, profiles, entries)
        return vectoriser.of_scheme(profiles), vectoriser.of_firms(firms), vectoriser.of_scheme(entries)
