"""Moving (texts, industries) scores up and down a tree, with numpy alone."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from classifier.tree import ROOT, IndustryTree

Scores = NDArray[np.floating[Any]]


class Hierarchy:
    """Attributes:
    leaves: positions of the industries with no children.
    paths: (industries, industries) a row marks an industry and its ancestors.
    leaf_counts: (industries,) the number of leaves at or below each.
    family: (industries,) the index of each industry's group of siblings. ``firsts`` has each group's start.
    """

    def __init__(self, tree: IndustryTree) -> None:
        self.tree = tree
        self.leaves = np.flatnonzero(tree.is_leaf)
        rows, depths = np.nonzero(tree.paths != ROOT)
        marks = (np.ones(len(rows), np.float32), (rows, tree.paths[rows, depths]))
        self.paths = csr_array(marks, shape=(len(tree), len(tree)))
        self.leaf_counts = self.paths[self.leaves].sum(axis=0)
        starts = np.diff(tree.parents, prepend=ROOT - 1) != 0
        self.firsts, self.family = np.flatnonzero(starts), np.cumsum(starts) - 1
        self._spans = [tree.span(level) for level in range(tree.depth, 1, -1)]

    def total(self, values: Scores, nodes: NDArray[np.intp]) -> Scores:
        """For each industry, sum the (texts, items) values of the items whose node is at or below it."""
        return values @ self.paths[nodes]

    def best(self, values: Scores, nodes: NDArray[np.intp]) -> Scores:
        """Like ``total``, but take the maximum, or zero if that is greater. ``nodes`` must be sorted."""
        best = np.zeros((len(values), len(self.tree)), values.dtype)
        if len(nodes):
            starts = np.flatnonzero(np.diff(nodes, prepend=ROOT))
            runs = values if len(starts) == len(nodes) else np.maximum.reduceat(values, starts, axis=1)
            best[:, nodes[starts]] = np.maximum(runs, 0)
        for span in self._spans:
            firsts = self.firsts[self.family[span.start] : self.family[span.stop - 1] + 1]
            parents = self.tree.parents[firsts]
            below = np.maximum.reduceat(best[:, span], firsts - span.start, axis=1)
            best[:, parents] = np.maximum(best[:, parents], below)
        return best

    def log_proba(self, scores: Scores) -> NDArray[np.float64]:
        """Hierarchical assignment: a softmax among siblings, multiplied down each path (section 4.3)."""
        shifted = scores - np.maximum.reduceat(scores, self.firsts, axis=1)[:, self.family]
        totals = np.add.reduceat(np.exp(shifted), self.firsts, axis=1)
        return (shifted - np.log(totals)[:, self.family]) @ self.paths.T
