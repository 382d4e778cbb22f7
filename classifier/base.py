"""The interface that every model has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from classifier.cases import Cases, as_names, as_texts
from classifier.errors import ClassifierError
from classifier.no_business import NoBusinessDetector
from classifier.sharing import Result, shared
from classifier.storage import Arrays, nest, unnest, write_model
from classifier.text.words import is_placeholder
from classifier.tree import Industry, IndustryTree

Progress = Callable[[float, str], None]
"""Called with the share of the work done, from 0 to 1, and the name of the stage."""

CHUNK = 256
NO_BUSINESS = 0.5
"""From this value of ``no_business``, a text is taken to describe no business."""


class HeldOut(NamedTuple):
    """A focal-level prediction for a coded firm that was left out of training."""

    firm_id: str
    code: str
    score: float


@dataclass(frozen=True)
class Reasons:
    """Why a model suggests an industry, strongest first. Phrases are spelled as in the firm's text.

    ``model_written_entries`` are from the built-in index, and ``index_entries`` from the scheme or the user.
    """

    phrases: tuple[str, ...] = ()
    index_entries: tuple[str, ...] = ()
    similar_firms: tuple[str, ...] = ()
    model_written_entries: tuple[str, ...] = ()


@dataclass(frozen=True)
class Suggestion:
    code: str
    score: float
    reasons: Reasons


@dataclass(eq=False, repr=False)
class IndustryClassifier(ClassifierMixin, BaseEstimator, ABC):
    """Assigns texts to the industries of ``tree`` at the focal ``level``.

    A subclass declares its settings as dataclass fields. They are saved with the model, so must be JSON values.

    Attributes:
        classes_: the codes at the focal level, in the order of ``predict_proba``'s columns.
        held_out_: one prediction for each validation firm; empty if there are no such firms.
    """

    name: ClassVar[str]
    _grid: ClassVar[dict[str, tuple[float, ...]]] = {}
    """The settings that an evaluation tunes, with the values to try. The first of each is its default."""
    _detects_no_business: ClassVar[bool] = False
    tree: IndustryTree
    level: int
    seed: int = field(default=0, kw_only=True)

    @abstractmethod
    def _fit(self, cases: Cases, progress: Progress) -> list[HeldOut]:
        """Learn from the cases, of which there may be none."""

    @abstractmethod
    def _log_proba(self, texts: list[str]) -> NDArray[np.floating[Any]]:
        """(texts, industries) log P(industry | text) for every node, for at most ``CHUNK`` texts."""

    @abstractmethod
    def _knows_words(self, text: str) -> bool:
        """Whether the text has any word that the model knows."""

    @abstractmethod
    def _state(self) -> tuple[dict[str, Any], Arrays]:
        """What was learned, as JSON values and arrays."""

    @abstractmethod
    def _restore(self, state: dict[str, Any], arrays: Arrays) -> None:
        """Restore the model from what ``_state`` returned."""

    def _validate(self, cases: Cases, progress: Progress) -> list[HeldOut]:
        """Return the held-out predictions of ``_fit``, for tuning. A subclass may skip the final training."""
        return self._fit(cases, progress)

    def _validate_once(self, cases: Cases, validate: Callable[[], Result]) -> Result:
        """Call ``validate``, or reuse its result if tuning has already run it with these settings."""
        return shared((self.name, *self.get_params(deep=False).items(), cases.key), validate)

    def _require_cases(self, cases: Cases) -> None:
        if not len(cases):
            raise ClassifierError(f"{self.name} needs coded firms. Import some, or train the deepia model.")

    @property
    def reads_names(self) -> bool:
        return False

    def _log_proba_with_names(self, texts: list[str], names: list[str]) -> NDArray[np.floating[Any]]:
        return self._log_proba(texts)

    def _reasons(self, text: str, name: str, codes: Sequence[str]) -> list[Reasons]:
        """A model that cannot trace its scores to the text gives no reasons."""
        return [Reasons() for _ in codes]

    def fit(
        self,
        texts: Iterable[str],
        codes: Iterable[str],
        *,
        firm_ids: Iterable[str] | None = None,
        periods: Iterable[str | int] | None = None,
        names: Iterable[str] | None = None,
        progress: Progress | None = None,
    ) -> Self:
        """Learn from expert assignments. A code may lie at any level of the tree."""
        classes = self.codes_at(self.level)
        cases = Cases.build(self.tree, texts, codes, firm_ids, periods, names)
        self.no_business_ = None
        if self._detects_no_business:
            in_scheme = (
                text for each in self.tree for text in (each.title, *each.examples, *each.index_entries)
            )
            described = (text for text in cases.texts if not is_placeholder(text))
            self.no_business_ = NoBusinessDetector().fit(in_scheme, described)
        self.held_out_ = self._fit(cases, progress or (lambda done, stage: None))
        self.classes_ = classes
        return self

    def codes_at(self, level: int | None = None) -> NDArray[np.object_]:
        """The codes of ``predict_proba``'s columns at a level."""
        return np.array(self.tree.codes_at(self.level if level is None else level), dtype=object)

    def predict_proba(
        self, texts: Iterable[str], *, level: int | None = None, names: Iterable[str] | None = None
    ) -> NDArray[np.float64]:
        """(texts, industries) probabilities at a level, by default the focal one. Each row sums to one."""
        nothing = np.empty((0, len(self._frontier(level))))
        return np.concatenate([nothing, *self._proba_chunks(texts, names, level)])

    def predict(
        self, texts: Iterable[str], *, level: int | None = None, names: Iterable[str] | None = None
    ) -> NDArray[np.object_]:
        return np.array([best[0][0] for best in self.top_k(texts, 1, level=level, names=names)], dtype=object)

    def top_k(
        self,
        texts: Iterable[str],
        k: int = 5,
        *,
        level: int | None = None,
        names: Iterable[str] | None = None,
    ) -> list[list[tuple[str, float]]]:
        """For each text, its k likeliest codes with their probabilities."""
        if k < 1:
            raise ClassifierError(f"k must be at least 1, not {k}.")
        codes = self.codes_at(level)
        return [
            [(codes[column], float(row[column])) for column in np.argsort(-row, kind="stable")[:k]]
            for chunk in self._proba_chunks(texts, names, level)
            for row in chunk
        ]

    def suggest(
        self,
        text: str,
        k: int = 5,
        *,
        level: int | None = None,
        among: Collection[str] | None = None,
        name: str = "",
    ) -> list[Suggestion]:
        """The k likeliest industries for one text, or the k likeliest ``among`` some, with the reasons."""
        best = self.top_k([text], k if among is None else len(self.tree), level=level, names=[name])[0]
        best = [(code, score) for code, score in best if among is None or code in among][:k]
        reasons = self._reasons(text, name, [code for code, _ in best])
        return [Suggestion(code, score, why) for (code, score), why in zip(best, reasons, strict=True)]

    def readable(self, texts: Iterable[str], *, names: Iterable[str] | None = None) -> NDArray[np.bool_]:
        """(texts,) whether the model can use each text or name. If not, its scores only reflect industry sizes."""
        check_is_fitted(self, "classes_")
        known = [not is_placeholder(text) and self._knows_words(text) for text in as_texts(texts)]
        if names is not None and self.reads_names:
            return np.array(known, dtype=bool) | self.readable(as_names(names, len(known)))
        return np.array(known, dtype=bool)

    def no_business(self, texts: Iterable[str]) -> NDArray[np.float64]:
        """(texts,) the probability that each text describes no business. It is one for an unreadable text.

        ``predict_proba`` assumes that a text does describe one.
        """
        texts = as_texts(texts)
        unreadable = ~self.readable(texts)
        return np.maximum(unreadable, self.no_business_.probabilities(texts) if self.no_business_ else 0.0)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model and its tree to one file, atomically. ``load_model`` opens it."""
        check_is_fitted(self, "classes_")
        state, arrays = self._state()
        if self.no_business_:
            arrays = arrays | nest("no_business", self.no_business_.arrays())
        params = self.get_params(deep=False)
        document = {
            "model": self.name,
            "tree": [asdict(industry) for industry in params.pop("tree")],
            "params": {name: np.asarray(value).tolist() for name, value in params.items()},
            "held_out": self.held_out_,
            "state": state,
        }
        write_model(Path(path), document, arrays)

    @classmethod
    def _from_document(cls, document: dict[str, Any], arrays: Arrays) -> Self:
        industries = [
            {name: tuple(value) if isinstance(value, list) else value for name, value in fields.items()}
            for fields in document["tree"]
        ]
        tree = IndustryTree(Industry(**fields) for fields in industries)  # type: ignore[arg-type]
        model = cls(tree=tree, **document["params"])
        detector = unnest("no_business", arrays)
        model.no_business_ = NoBusinessDetector().restore(detector) if detector else None
        own = {name: array for name, array in arrays.items() if not name.startswith("no_business.")}
        model._restore(document["state"], own)
        model.held_out_ = [HeldOut(*row) for row in document["held_out"]]
        model.classes_ = model.codes_at()
        return model

    def _frontier(self, level: int | None) -> NDArray[np.intp]:
        return self.tree.frontier(self.level if level is None else level)

    def _proba_chunks(
        self, texts: Iterable[str], names: Iterable[str] | None, level: int | None
    ) -> Iterator[NDArray[np.float64]]:
        check_is_fitted(self, "classes_")
        texts, frontier = as_texts(texts), self._frontier(level)
        names = as_names(names, len(texts))
        for start in range(0, len(texts), CHUNK):
            chunk = slice(start, start + CHUNK)
            yield np.exp(
                self._log_proba_with_names(texts[chunk], names[chunk])[:, frontier], dtype=np.float64
            )
