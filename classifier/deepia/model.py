"""``deepia``, the default model: DeepIA with text evidence in its compatibility score."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from classifier.base import NO_BUSINESS, HeldOut, IndustryClassifier, Progress, Reasons
from classifier.cases import Cases, firm_sample_keys
from classifier.deepia.activities import Entries, EverydayIndex, edited, everyday_index
from classifier.deepia.combiner import Choices, compatibility, fit_weights
from classifier.deepia.evidence.base import TrainingData
from classifier.deepia.evidence.centroids import Centroids
from classifier.deepia.evidence.definitions import Definitions
from classifier.deepia.evidence.encoder import Encoder
from classifier.deepia.evidence.everyday import Everyday
from classifier.deepia.evidence.expected_sizes import ExpectedSizes
from classifier.deepia.evidence.index_entries import IndexEntries
from classifier.deepia.evidence.industry_vectors import FOLDS, IndustryVectors
from classifier.deepia.evidence.names import Names
from classifier.deepia.evidence.neighbours import Neighbours
from classifier.deepia.evidence.regression import Regression
from classifier.deepia.evidence.roles import Roles
from classifier.deepia.evidence.scheme import IndexEntry
from classifier.deepia.evidence.sizes import Sizes
from classifier.deepia.evidence.term_votes import TermVotes
from classifier.deepia.features import FeatureExtractor, Source
from classifier.deepia.latest_cases import latest_cases
from classifier.deepia.priors import prior_weights
from classifier.deepia.reasons import explain
from classifier.errors import ClassifierError, ModelFileError
from classifier.storage import Arrays, nest, unnest
from classifier.text.reader import PlainReader, Reader
from classifier.text.tokens import ENGLISH, LANGUAGES
from classifier.text.words import is_placeholder

FORMAT_1_SOURCES = (
    IndustryVectors,
    Definitions,
    IndexEntries,
    Regression,
    Neighbours,
    Centroids,
    TermVotes,
    Sizes,
)
SOURCES = (*FORMAT_1_SOURCES, Everyday, ExpectedSizes, Names, Roles)
MAX_VALIDATION_FIRMS = 4000
# Bounds the memory for fitting the weights where an industry has hundreds of siblings.
MAX_OPTIONS = 500_000
TEXTS_AT_ONCE = 64
SURELY_NO_BUSINESS = 0.99


@dataclass(eq=False, repr=False, kw_only=True)
class DeepIA(IndustryClassifier):
    """Scores log s = v·x + w·evidence for every industry, then assigns down the tree.

    It works without any coded firm, learns from codes at any level, and scores every level. The weights are fitted
    on leave-one-out features. docs/model.md has the design.

    Args:
        encoder: the folder, or cached name, of a sentence-transformers model to use as further evidence.
        language: the language whose stemmer to use, such as "german", or "other" for none.
        built_in_index: whether to use the built-in index of everyday language, if it knows the scheme.
        added_entries: (code, text) pairs to add to the index.
        removed_entries: (code, text) pairs to leave out, of the scheme's index or the built-in one.

    Attributes:
        weights_: (depth, features) each level's weights for the measures, then for their square roots.
        format_1_: whether it was loaded from a file of format 1, and so reads texts as it did when it was trained.
    """

    name = "deepia"

    _detects_no_business = True

    encoder: str | None = None
    language: str = ENGLISH
    built_in_index: bool = True
    added_entries: Entries = ()
    removed_entries: Entries = ()

    @property
    def reads_names(self) -> bool:
        return not self.format_1_

    def _sources(self) -> list[Source]:
        sources: list[Source] = [*(FORMAT_1_SOURCES if self.format_1_ else SOURCES)]
        return [*sources, partial(Encoder, encoder=self.encoder)] if self.encoder else sources

    def _extractor(self, everyday: EverydayIndex) -> FeatureExtractor:
        tree = edited(self.tree, self.added_entries, self.removed_entries)
        reader = PlainReader() if self.format_1_ else Reader(self.language)
        return FeatureExtractor(tree, self._sources(), reader, everyday)

    def _fit(self, cases: Cases, progress: Progress) -> list[HeldOut]:
        if self.language not in LANGUAGES:
            raise ClassifierError(
                f"The language must be one of {', '.join(LANGUAGES)}, not {self.language!r}."
            )
        self.format_1_ = False
        firms, recency = latest_cases(cases)
        texts, names = self._what_to_read(firms.texts, firms.names)
        firms = replace(firms, texts=texts, names=names)
        self.firm_ids_: list[str] = firms.firm_ids.tolist()
        self.extractor_ = self._extractor(
            everyday_index(self.tree, self.built_in_index, self.added_entries, self.removed_entries)
        )
        data = self.extractor_.fit(firms, recency, self.seed, lambda done, stage: progress(0.6 * done, stage))
        prior = prior_weights(self.extractor_.measures, len(firms))
        self.weights_ = np.tile(prior, (self.tree.depth, 1))
        held_out = self._calibrate(data, prior, progress) if len(firms) else []
        progress(1.0, "Trained")
        return held_out

    def _calibrate(self, data: TrainingData, prior: NDArray[np.float64], progress: Progress) -> list[HeldOut]:
        """Fit the weights. Return a prediction for each validation firm, from weights fitted without its fold."""
        hierarchy, examples = self.extractor_.hierarchy, self.extractor_.examples_
        progress(0.6, "Weighing the evidence")
        rows = self._validation_rows()
        sample = rows[: MAX_OPTIONS // np.bincount(hierarchy.family).max()]
        choices = Choices.join(
            [
                Choices.along_paths(
                    hierarchy, features, examples.nodes_[batch], batch, examples.weights_[batch]
                )
                for batch, features in self._leave_one_out(data, sample)
            ]
        )
        self.weights_ = fit_weights(choices, prior, self.tree.depth, len(rows))
        frontier, held_out = self.tree.frontier(self.level), []
        for fold in range(FOLDS):
            progress(0.8 + 0.2 * fold / FOLDS, "Validating")
            weights = fit_weights(
                choices.where(data.folds[choices.firms] != fold), prior, self.tree.depth, len(rows)
            )
            for batch, features in self._leave_one_out(data, rows[data.folds[rows] == fold]):
                for row, log_proba in zip(batch, self._assign(features, weights)[:, frontier], strict=True):
                    firm = self.firm_ids_[row - len(hierarchy.leaves)]
                    code = self.tree.codes[frontier[log_proba.argmax()]]
                    held_out.append(HeldOut(firm, code, float(np.exp(log_proba.max()))))
        return sorted(held_out)

    def _validation_rows(self) -> NDArray[np.intp]:
        """The validation firms' indexes among the examples: all coded firms, or a stable sample of them."""
        drawn = np.argsort(firm_sample_keys(self.firm_ids_))[:MAX_VALIDATION_FIRMS]
        return len(self.extractor_.hierarchy.leaves) + drawn

    def _leave_one_out(
        self, data: TrainingData, rows: NDArray[np.intp]
    ) -> Iterator[tuple[NDArray[np.intp], NDArray[np.float64]]]:
        for start in range(0, len(rows), TEXTS_AT_ONCE):
            batch = rows[start : start + TEXTS_AT_ONCE]
            yield batch, self.extractor_.features(self.extractor_.leave_one_out_query(data, batch))

    def _assign(self, features: NDArray[np.float64], weights: NDArray[np.float64]) -> NDArray[np.float64]:
        return self.extractor_.hierarchy.log_proba(compatibility(features, weights, self.tree.levels))

    def _what_to_read(self, texts: list[str], names: list[str]) -> tuple[list[str], list[str]]:
        """Where a text describes no business, the name leads it or takes its place. A name is not read twice."""
        if not (self.reads_names and self.no_business_ and any(names)):
            return texts, [""] * len(texts)
        texts, names = [*texts], [*names]
        for row, chance in enumerate(self.no_business_.probabilities(texts)):
            text, name = texts[row], names[row]
            if name == text:
                names[row] = ""
            elif name and (chance >= SURELY_NO_BUSINESS or is_placeholder(text)):
                texts[row], names[row] = name, ""
            elif name and chance >= NO_BUSINESS:
                texts[row] = f"{name}. {text}"
        return texts, names

    def _log_proba(self, texts: list[str]) -> NDArray[np.float64]:
        return self._log_proba_with_names(texts, [""] * len(texts))

    def _log_proba_with_names(self, texts: list[str], names: list[str]) -> NDArray[np.float64]:
        texts, names = self._what_to_read(texts, names)
        parts = []
        for start in range(0, len(texts), TEXTS_AT_ONCE):
            batch = slice(start, start + TEXTS_AT_ONCE)
            query = self.extractor_.query(texts[batch], names[batch])
            parts.append(self._assign(self.extractor_.features(query), self.weights_))
        return np.concatenate(parts)

    def _knows_words(self, text: str) -> bool:
        return self.extractor_.vectoriser_.knows_words(text)

    def _reasons(self, text: str, name: str, codes: Sequence[str]) -> list[Reasons]:
        (text,), _ = self._what_to_read([text], [name])
        return explain(self.extractor_, self.firm_ids_, text, codes)

    def _state(self) -> tuple[dict[str, Any], Arrays]:
        state: dict[str, Any] = {"firm_ids": self.firm_ids_, "layout": self.extractor_.layout()}
        if not self.format_1_:
            # The built-in index may change in a later release.
            state["everyday"] = self.extractor_.everyday.entries
        # Model files of format 1 store the feature extractor under the key "dossier".
        return state, nest("dossier", self.extractor_.arrays()) | {"weights": self.weights_}

    def _restore(self, state: dict[str, Any], arrays: Arrays) -> None:
        self.format_1_ = "everyday" not in state
        # JSON has turned the tuples into lists.
        self.added_entries, self.removed_entries = (
            tuple(map(tuple, each)) for each in (self.added_entries, self.removed_entries)
        )
        entries = [IndexEntry(*entry) for entry in state.get("everyday", [])]
        extractor = self._extractor(EverydayIndex(entries, np.empty(0)))
        if state.get("layout") != extractor.layout():
            raise ModelFileError("This model's features do not match this release's. Train it again.")
        self.extractor_ = extractor.restore(unnest("dossier", arrays))
        self.firm_ids_, self.weights_ = state["firm_ids"], arrays["weights"]
