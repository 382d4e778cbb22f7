"""``hc``: an SVM at each node, and assignment from the top down (the paper's HC-IA)."""

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from classifier.baselines.svm import SVM
from classifier.paper.assignment import flat_log_proba, path_log_proba
from classifier.tree import ROOT


class HierarchicalSVM(SVM):
    """A firm goes to the best child at each step, and an early mistake is never undone.

    Probabilities are products along the path. Where another path has a larger product than the chosen one,
    the chosen industry is raised just above it, so that the likeliest industry is always the assigned one.
    """

    name = "hc"

    def _subproblems(self, targets: NDArray[np.intp]) -> list[tuple[NDArray[np.intp], NDArray[np.intp]]]:
        subproblems = []
        for children in self.tree.paths[targets, : self.level].T:
            reached = np.flatnonzero(children != ROOT)
            parents = self.tree.parents[children[reached]]
            for parent in np.unique(parents):
                rows = reached[parents == parent]
                subproblems.append((rows, children[rows]))
        return subproblems

    def _assign(self, scores: Tensor) -> Tensor:
        log_proba = path_log_proba(scores, self.tree)
        likeliest = log_proba[:, self.tree.frontier(self.level)].amax(1, keepdim=True)
        return flat_log_proba(log_proba.scatter(1, self._descend(scores), likeliest + 1e-6), self.tree)

    def _descend(self, scores: Tensor) -> Tensor:
        """(firms, 1) the industry that each firm reaches."""
        parents = torch.from_numpy(self.tree.parents[: scores.shape[1]])
        nodes = torch.full((len(scores), 1), ROOT)
        for _ in range(self.level):
            is_child = parents == nodes
            best = scores.masked_fill(~is_child, -torch.inf).argmax(1, keepdim=True)
            nodes = torch.where(is_child.any(1, keepdim=True), best, nodes)
        return nodes
