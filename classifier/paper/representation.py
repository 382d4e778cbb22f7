"""Dynamic industry representation (DeepIA, section 4.2)."""

import torch
from torch import Tensor, nn

from classifier.paper.attention import KnowledgeAttention
from classifier.tree import IndustryTree


class IndustryEmbedding(nn.Module):
    """Called with a level, gives (industries down to that level, periods, d) vectors."""

    def attention(self, level: int) -> Tensor:
        """The weights on the definition and on each period, where there are any."""
        return torch.empty(0)


class StaticIndustries(IndustryEmbedding):
    """A free vector for each industry, the same in every period."""

    def __init__(self, count: int, periods: int, dimension: int) -> None:
        super().__init__()
        self.periods = periods
        self.vectors = nn.Parameter(torch.empty(count, 1, dimension).uniform_(-1, 1) * dimension**-0.5)

    def forward(self, level: int) -> Tensor:
        return self.vectors.expand(-1, self.periods, -1)


class SpatialIndustries(IndustryEmbedding):
    """Each industry's definition and assignments, gathered up the tree. A subclass joins them over time."""

    def __init__(self, tree: IndustryTree, definitions: Tensor, periods: int, heads: int) -> None:
        """``definitions`` is (industries, d): each industry's own definition, embedded."""
        super().__init__()
        self.tree = tree
        self.definitions = definitions
        dimension = definitions.shape[1]
        self.leaves = nn.Parameter(torch.randn(int(tree.is_leaf.sum()), periods, dimension) * dimension**-0.5)
        self.spatial = KnowledgeAttention(dimension, heads)

    def knowledge(self, level: int) -> tuple[Tensor, Tensor]:
        """``aggregate_spatially`` for the industries down to a level."""
        assigned, defined = self.aggregate_spatially()
        count = self.tree.span(level).stop
        return assigned[:count], defined[:count]

    def aggregate_spatially(self) -> tuple[Tensor, Tensor]:
        """Assignment (industries, periods, d) and definition (industries, 1, d) knowledge, leaves upward."""
        tree = self.tree
        is_leaf, parents = torch.from_numpy(tree.is_leaf), torch.from_numpy(tree.parents)
        spans = [tree.span(level) for level in range(1, tree.depth + 1)]
        leaves = self.leaves.split([int(is_leaf[span].sum()) for span in spans])
        own = self.definitions.to(self.leaves.dtype).unsqueeze(1)
        assigned, defined = [leaves[-1]], [own[spans[-1]]]
        for span, below, level_leaves in zip(spans[-2::-1], spans[:0:-1], leaves[-2::-1], strict=True):
            inner, groups = (parents[below] - span.start).unique(return_inverse=True)
            count = len(inner)
            from_children = self.spatial.over_groups(assigned[-1], groups, count)
            order = torch.cat([inner, is_leaf[span].nonzero().flatten()]).argsort()
            assigned.append(torch.cat([from_children, level_leaves]).index_select(0, order))
            # An industry's own definition is attended to together with its children's.
            pieces = torch.cat([own[span][inner], defined[-1]])
            merged = self.spatial.over_groups(pieces, torch.cat([torch.arange(count), groups]), count)
            defined.append(own[span].index_copy(0, inner, merged))
        return torch.cat(assigned[::-1]), torch.cat(defined[::-1])


class IndustryRepresentation(SpatialIndustries):
    """A vector for each industry and period, from its definition, its assignments and the tree."""

    def __init__(self, tree: IndustryTree, definitions: Tensor, periods: int, heads: int) -> None:
        super().__init__(tree, definitions, periods, heads)
        self.temporal = KnowledgeAttention(definitions.shape[1], heads)

    def forward(self, level: int) -> Tensor:
        """(industries down to ``level``, periods, d)."""
        return self.temporal.over_sequence(*self._sequences(level))

    def attention(self, level: int) -> Tensor:
        """(industries down to ``level``, 1 + periods): the last period's α, averaged over the heads."""
        return self.temporal.sequence_weights(*self._sequences(level))[:, -1].mean(1)

    def _sequences(self, level: int) -> tuple[Tensor, Tensor, Tensor]:
        assigned, defined = self.knowledge(level)
        periods = assigned.shape[1]
        # Period t sees the definition and periods 1 to t.
        visible = torch.ones(periods, periods + 1, dtype=torch.bool).tril(1)
        return assigned, torch.cat([defined, assigned], dim=1), visible
