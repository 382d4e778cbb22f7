"""Hierarchical assignment, in log space (DeepIA, section 4.3)."""

import torch
from torch import Tensor

from classifier.deepia.attention import group_log_softmax
from classifier.tree import IndustryTree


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
