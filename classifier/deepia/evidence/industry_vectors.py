"""The default model's network: v·x, for a small form of dynamic industry representation (section 4.2).

A leaf's vector is a weighted sum of its definition and of the firms assigned to it, or to an industry
above it, in each period, with recent periods weighing more. Only the firm's transformation layer, one
matrix, is trained.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from classifier.deepia.evidence.base import Evidence, Query, TrainingData, log_share
from classifier.deepia.evidence.hierarchy import Scores
from classifier.text.static import DIMENSION, unit

# A definition weighs as much as this many recent firms.
DEFINITION_WEIGHT = 5
SHARPNESS = 12
STEPS, BATCH, LEARNING_RATE, DROPOUT = 72, 200, 0.004, 0.2
FOLDS = 4
FLOOR = 1e-6

Matrix = NDArray[np.float32]


class IndustryVectors(Evidence):
    """Each fold of firms is scored by a layer trained without it. New texts use the mean of those layers."""

    name = "network"
    measures = ("compatibility",)

    def fit(self, data: TrainingData) -> None:
        self._folds = data.folds
        # (industries, leaves): which leaves lie at or below each industry.
        self._below = self.hierarchy.paths[self.hierarchy.leaves].T.tocsr()
        assigned = np.array([self._assigned(self._folds == fold) for fold in range(FOLDS)])
        known = DEFINITION_WEIGHT * self.examples.dense_[self.profiles] + assigned.sum(axis=0)
        random = np.random.default_rng(data.seed)
        layers = [self._train(data, fold, known - assigned[fold], assigned, random) for fold in range(FOLDS)]
        self._without = [layers[fold] @ unit(known - assigned[fold]).T for fold in range(FOLDS)]
        self.vectors_ = np.mean(layers, axis=0, dtype=np.float64) @ unit(known).T

    def score(self, query: Query) -> list[Scores]:
        firms = query.vectors.dense
        if query.left_out is None:
            products = firms @ self.vectors_
        else:
            folds = self._folds[query.left_out]
            products = np.array([firms @ each for each in self._without])[folds, np.arange(len(firms))]
        shares = self.hierarchy.total(softmax(SHARPNESS * products, axis=1), self.hierarchy.leaves)
        return [log_share(shares, FLOOR)]

    def _assigned(self, chosen: NDArray[np.bool_]) -> Matrix:
        """(leaves, d) sums of the chosen firms' vectors. A firm coded above the leaves is split among them."""
        nodes = self.examples.nodes_[chosen]
        weights = self.examples.weights_[chosen] / self.hierarchy.leaf_counts[nodes]
        return self._below[nodes].T @ (self.examples.dense_[chosen] * weights[:, None])

    def _train(
        self, data: TrainingData, held: int, known: Matrix, assigned: Matrix, random: np.random.Generator
    ) -> Matrix:
        """Train a layer with Adam. A batch holds one fold's firms, and the leaves' vectors leave that fold out."""
        folds = [fold for fold in range(FOLDS) if fold != held]
        members = {fold: np.flatnonzero(self._folds == fold) for fold in folds}
        vectors = {fold: unit(known - assigned[fold]) for fold in folds}
        entries = data.everyday
        examples = sum(map(len, members.values())) + len(entries.nodes)
        layer = np.eye(DIMENSION, dtype=np.float32)
        momentum, variance = np.zeros_like(layer), np.zeros_like(layer)
        for step in range(1, min(STEPS, 3 + examples // 20) + 1):
            fold = folds[step % len(folds)]
            firms = random.choice(members[fold], min(BATCH, len(members[fold])), replace=False)
            listed = random.choice(len(entries.nodes), min(BATCH, len(entries.nodes)), replace=False)
            texts = np.concatenate([self.examples.dense_[firms], entries.vectors.dense[listed]])
            texts *= (random.random(texts.shape, np.float32) > DROPOUT) / np.float32(1 - DROPOUT)
            nodes = np.concatenate([self.examples.nodes_[firms], entries.nodes[listed]])
            predicted = softmax(SHARPNESS * (texts @ layer) @ vectors[fold].T, axis=1)
            allowed = (predicted + 1e-20) * self._below[nodes].toarray()
            gradient = texts.T @ ((predicted - allowed / allowed.sum(axis=1, keepdims=True)) @ vectors[fold])
            momentum += 0.1 * (gradient - momentum)
            variance += 0.001 * (gradient**2 - variance)
            rate = LEARNING_RATE * (1 - 0.999**step) ** 0.5 / (1 - 0.9**step)
            layer -= rate * momentum / (np.sqrt(variance) + 1e-8)
        return layer
