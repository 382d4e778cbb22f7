"""Hierarchical assignment, in log space (DeepIA, section 4.3)."""

import numpy as np
import torch
from torch import Tensor

from classifier.paper.attention import group_log_softmax, group_log_sum
from classifier.tree import ROOT, IndustryTree


def sibling_log_softmax(scores: Tensor, tree: IndustryTree) -> Tensor:
    """Normalise (firms, industries) log compatibility scores among industries that share a parent.

    The columns may stop at the end of any level.
    """
    count = scores.shape[1]
    return group_log_softmax(scores.T, torch.from_numpy(tree.parents[:count] + 1), count + 1).T


def path_log_proba(scores: Tensor, tree: IndustryTree) -> Tensor:
    """log P(industry | firm): the sum of the conditional terms from the top down to each industry."""
    conditional = sibling_log_softmax(scores, tree)
    levels = [conditional[:, tree.span(1)]]
    for level in range(2, tree.levels[scores.shape[1] - 1] + 1):
        span = tree.span(level)
        parents = torch.from_numpy(tree.parents[span] - tree.span(level - 1).start)
        levels.append(conditional[:, span] + levels[-1].index_select(1, parents))
    return torch.cat(levels, dim=1)


def flat_log_proba(scores: Tensor, tree: IndustryTree) -> Tensor:
    """``path_log_proba`` without the hierarchy: one softmax over the industries of the last level.

    An industry above them has the sum of its descendants, whatever its own score (DeepIA, section 5.4).
    """
    frontier = tree.frontier(int(tree.levels[scores.shape[1] - 1]))
    columns, depths = np.nonzero(tree.paths[frontier] != ROOT)
    ancestors = torch.from_numpy(tree.paths[frontier[columns], depths])
    below = scores[:, frontier].log_softmax(1).T.index_select(0, torch.from_numpy(columns))
    return group_log_sum(below, ancestors, scores.shape[1]).T


def to_the_leaves(log_proba: Tensor, tree: IndustryTree) -> Tensor:
    """Extend log probabilities that stop at a level to the whole tree: children share their parent's evenly."""
    return path_log_proba(torch.nn.functional.pad(log_proba, (0, len(tree) - log_proba.shape[1])), tree)
