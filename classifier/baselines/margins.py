"""The base of the linear SVMs. Each industry gets a margin, and a softmax turns margins into probabilities."""

import warnings
from abc import abstractmethod
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar
from scipy.special import xlogy
from sklearn.exceptions import ConvergenceWarning
from torch import Tensor

from classifier.base import HeldOut, IndustryClassifier, Progress
from classifier.cases import Cases
from classifier.paper.assignment import flat_log_proba, to_the_leaves
from classifier.storage import Arrays

Features = Any
"""(texts, features), dense or sparse."""
Planes = NDArray[np.float32]
"""(features + 1, industries down to the focal level): each industry's weights, then its intercept."""

NO_FIRMS = -1e3
"""The margin of an industry that had no firm to learn from."""
DEFAULT_TEMPERATURE = 0.2


class MarginClassifier(IndustryClassifier):
    """The softmax's temperature is fitted on held-out firms, so that the top score predicts being right."""

    @abstractmethod
    def _fit_features(self, texts: list[str], progress: Progress) -> Features: ...

    @abstractmethod
    def _features(self, texts: list[str]) -> Features: ...

    @abstractmethod
    def _svm(self) -> Any:
        """A new, unfitted one-against-the-rest linear classifier from scikit-learn."""

    def _subproblems(self, targets: NDArray[np.intp]) -> list[tuple[NDArray[np.intp], NDArray[np.intp]]]:
        """The rows and labels to train each SVM on. A flat SVM skips firms coded above the focal level."""
        rows = np.flatnonzero(np.isin(targets, self.tree.frontier(self.level)))
        return [(rows, targets[rows])]

    def _assign(self, scores: Tensor) -> Tensor:
        return flat_log_proba(scores, self.tree)

    def _fit(self, cases: Cases, progress: Progress) -> list[HeldOut]:
        held_out, features = self._calibrate(cases, progress)
        progress(0.75, "Training on all firms")
        self.planes_ = self._train(features, cases.targets(self.tree, self.level))
        progress(1.0, "Trained")
        return held_out

    def _validate(self, cases: Cases, progress: Progress) -> list[HeldOut]:
        return self._calibrate(cases, progress)[0]

    def _calibrate(self, cases: Cases, progress: Progress) -> tuple[list[HeldOut], Features]:
        self._require_cases(cases)
        features = self._fit_features(cases.texts, lambda done, stage: progress(0.5 * done, stage))
        progress(0.5, "Validating")
        self.temperature_, held_out = self._validate_once(cases, lambda: self._hold_out(cases, features))
        return held_out, features

    def _hold_out(self, cases: Cases, features: Features) -> tuple[float, list[HeldOut]]:
        training, held = cases.validation_split()
        if not len(held):
            return DEFAULT_TEMPERATURE, []
        targets, frontier = cases.targets(self.tree, self.level), self.tree.frontier(self.level)
        margins = _margins(features[held], self._train(features[training], targets[training]))

        def best(temperature: float) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
            log_scores, columns = self._assign(margins / temperature)[:, frontier].max(1)
            return frontier[columns.numpy()], log_scores.exp().clamp(max=1).numpy()

        def loss(log_temperature: float) -> float:
            nodes, scores = best(np.exp(log_temperature))
            hits = (self.tree.paths[nodes] == targets[held, None]).any(1)
            scores = scores.clip(1e-9, 1 - 1e-9)
            return -float(np.sum(xlogy(hits, scores) + xlogy(~hits, 1 - scores)))

        temperature = float(np.exp(minimize_scalar(loss, bounds=(-4, 4), method="bounded").x))
        nodes, scores = best(temperature)
        codes = [self.tree.codes[node] for node in nodes]
        return temperature, list(map(HeldOut, cases.firm_ids[held], codes, scores.tolist()))

    def _train(self, features: Features, targets: NDArray[np.intp]) -> Planes:
        planes = np.zeros((features.shape[1] + 1, self.tree.span(self.level).stop), dtype=np.float32)
        planes[-1] = NO_FIRMS
        for rows, labels in self._subproblems(targets):
            classes = np.unique(labels)
            planes[-1, classes] = 0
            if len(classes) < 2:
                continue
            with warnings.catch_warnings():
                # The number of passes is bounded on purpose, and many industries have a single firm.
                warnings.simplefilter("ignore", ConvergenceWarning)
                warnings.filterwarnings("ignore", "The number of unique classes")
                svm = self._svm().fit(features[rows], labels)
            fitted = np.vstack([svm.coef_.T, svm.intercept_])
            planes[:, classes] = np.hstack([-fitted, fitted]) if len(classes) == 2 else fitted
        return planes

    def _log_proba(self, texts: list[str]) -> NDArray[np.float64]:
        margins = _margins(self._features(texts), self.planes_)
        return to_the_leaves(self._assign(margins / self.temperature_), self.tree).numpy()

    def _state(self) -> tuple[dict[str, Any], Arrays]:
        return {"temperature": self.temperature_}, {"planes": self.planes_}

    def _restore(self, state: dict[str, Any], arrays: Arrays) -> None:
        self.temperature_, self.planes_ = state["temperature"], arrays["planes"]


def _margins(features: Features, planes: Planes) -> Tensor:
    return torch.from_numpy(np.asarray(features @ planes[:-1] + planes[-1], dtype=np.float64))
