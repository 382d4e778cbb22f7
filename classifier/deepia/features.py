"""Fits every kind of evidence to a scheme and its coded firms, and turns their scores into features."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from classifier.base import Progress
from classifier.cases import Cases
from classifier.deepia.activities import EverydayIndex
from classifier.deepia.combiner import expand
from classifier.deepia.evidence import scheme
from classifier.deepia.evidence.base import Evidence, Examples, Labelled, Query, TrainingData
from classifier.deepia.evidence.hierarchy import Hierarchy
from classifier.deepia.evidence.industry_vectors import FOLDS
from classifier.text.counts import count_terms
from classifier.text.learned import Learned
from classifier.text.reader import PlainReader
from classifier.text.vectors import Vectoriser, Vectors
from classifier.tree import IndustryTree

EvidenceT = TypeVar("EvidenceT", bound=Evidence)
Source = Callable[[Hierarchy, Examples], Evidence]
# A similarity is weaker evidence in a short text than in a long one, so features are scaled by length.
TYPICAL_TERMS, LENGTH_POWER = 200, 0.1


class FeatureExtractor(Learned):
    """Turns texts into the features of the compatibility score."""

    def __init__(
        self, tree: IndustryTree, sources: Sequence[Source], reader: PlainReader, everyday: EverydayIndex
    ) -> None:
        self.hierarchy = Hierarchy(tree)
        self.entries, self.everyday = scheme.entries(tree), everyday
        self.vectoriser_, self.examples_ = Vectoriser(reader), Examples()
        self.evidence = [source(self.hierarchy, self.examples_) for source in sources]
        self.measures = [f"{each.name}.{measure}" for each in self.evidence for measure in each.measures]
        for each in self.evidence:
            setattr(self, f"{each.name}_", each)

    def fit(self, firms: Cases, weights: NDArray[np.float32], seed: int, progress: Progress) -> TrainingData:
        """``firms`` has one case for each firm, sorted by node."""
        progress(0.0, "Reading the texts")
        profile_texts = scheme.profiles(self.hierarchy.tree, self.entries, self.everyday.entries)
        everyday_entries = self.everyday.entries or self.entries
        profiles, coded, names, entries, everyday = self._read(profile_texts, firms)
        examples = self.examples_.fit(
            Labelled(profiles, self.hierarchy.leaves), Labelled(coded, firms.nodes), weights
        )
        folds = np.random.default_rng(seed).permutation(len(firms)) % FOLDS
        lengths = np.concatenate([profiles.lengths, coded.lengths])
        data = TrainingData(
            texts=profile_texts + firms.texts,
            vectors=Vectors(csr_array(examples.terms_.T), examples.dense_, examples.lead_, lengths),
            names=names,
            folds=np.concatenate([np.full(len(profiles), -1), folds]),
            entries=Labelled(entries, np.array([entry.node for entry in self.entries])),
            everyday=Labelled(everyday, np.array([entry.node for entry in everyday_entries])),
            everyday_texts=[entry.text for entry in everyday_entries],
            expected_firms=self.everyday.expected_firms,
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
        return next(each for each in self.evidence if type(each) is kind)

    def query(self, texts: list[str], names: list[str]) -> Query:
        return self.examples_.compare(texts, self.vectoriser_.read(texts), self.vectoriser_.read(names))

    def leave_one_out_query(self, data: TrainingData, left_out: NDArray[np.intp]) -> Query:
        """A query of coded firms, given by their indexes among the examples, each scored as if uncoded."""
        texts = [data.texts[row] for row in left_out]
        return self.examples_.compare(texts, data.vectors[left_out], data.names[left_out], left_out)

    def features(self, query: Query) -> NDArray[np.float64]:
        features = expand([measure for each in self.evidence for measure in each.score(query)])
        features *= ((query.vectors.lengths[:, None] + 1) / TYPICAL_TERMS) ** LENGTH_POWER
        return features

    def _read(self, profile_texts: list[str], firms: Cases) -> tuple[Vectors, ...]:
        """The vectors of the profiles, the firms, the examples' names, and both kinds of entries."""
        reader = self.vectoriser_.reader_.fit(profile_texts, firms.texts + firms.names)
        # What a scheme says is spelled rightly, and a title may be "Not for profit".
        as_written = partial(count_terms, reader=reader.of_schemes, by_position=False)
        profiles = as_written(profile_texts)
        entries = as_written([scheme.strip_boilerplate(entry.text) for entry in self.entries])
        everyday = (
            as_written([entry.text for entry in self.everyday.entries]) if self.everyday.entries else entries
        )
        texts, names = (
            count_terms(each, reader) for each in (firms.texts, [""] * len(profile_texts) + firms.names)
        )
        vectoriser = self.vectoriser_.fit(texts, names, profiles, entries, everyday)
        of_scheme, of_firms = vectoriser.of_scheme, vectoriser.of_firms
        return of_scheme(profiles), of_firms(texts), of_firms(names), of_scheme(entries), of_scheme(everyday)
