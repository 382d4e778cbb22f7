"""The paper's MHA(q, K, V) block (DeepIA, equations 8 to 11), for many sets of knowledge at once."""

import torch
from torch import Tensor, nn


def group_log_sum(scores: Tensor, groups: Tensor, count: int) -> Tensor:
    """(count, ...) the log of the sum of exp(scores) over the (members, ...) of each group."""
    peaks = _group_peaks(scores, groups, count)
    shifted = scores - peaks.index_select(0, groups)
    return peaks + torch.zeros_like(peaks).index_add(0, groups, shifted.exp()).log()


def group_log_softmax(scores: Tensor, groups: Tensor, count: int) -> Tensor:
    """Normalise (members, ...) scores among the members of each of ``count`` groups."""
    peaks = _group_peaks(scores, groups, count)
    shifted = scores - peaks.index_select(0, groups)
    totals = torch.zeros_like(peaks).index_add(0, groups, shifted.exp())
    return shifted - totals.index_select(0, groups).log()


def _group_peaks(scores: Tensor, groups: Tensor, count: int) -> Tensor:
    index = groups.view(-1, *[1] * (scores.dim() - 1)).expand_as(scores)
    lowest = scores.new_full((count, *scores.shape[1:]), -torch.inf)
    return lowest.scatter_reduce(0, index, scores.detach(), "amax")


def group_mean(members: Tensor, groups: Tensor, count: int) -> Tensor:
    """The paper's g: (members, periods, d) to (groups, periods, d)."""
    totals = members.new_zeros(count, *members.shape[1:]).index_add(0, groups, members)
    return totals / torch.bincount(groups, minlength=count).view(-1, 1, 1)


class KnowledgeAttention(nn.Module):
    """Summarises pieces of knowledge for a query. Each head has full d×d matrices, as in the paper.

    Since (W_Q q)·(W_K h) = (W_Kᵀ W_Q q)·h and Σ β W_V h = W_V Σ β h, we need not project each piece of knowledge.
    The matrix products are computed once for each query.
    """

    def __init__(self, dimension: int, heads: int) -> None:
        super().__init__()
        bound = dimension**-0.5
        self.query, self.key, self.value = (
            nn.Parameter(torch.empty(heads, dimension, dimension).uniform_(-bound, bound)) for _ in range(3)
        )
        self.output = nn.Linear(heads * dimension, dimension, bias=False)
        self.post = nn.Linear(dimension, dimension)

    def over_groups(self, members: Tensor, groups: Tensor, count: int) -> Tensor:
        """Attend over each group of (members, periods, d), with its mean as the query: (groups, periods, d)."""
        queries = group_mean(members, groups, count)
        scores = (self._key_queries(queries).index_select(0, groups) * members.unsqueeze(2)).sum(-1)
        weighted = group_log_softmax(scores, groups, count).exp().unsqueeze(-1) * members.unsqueeze(2)
        pooled = weighted.new_zeros(count, *weighted.shape[1:]).index_add(0, groups, weighted)
        return self._finish(queries, pooled)

    def over_sequence(self, queries: Tensor, pieces: Tensor, visible: Tensor) -> Tensor:
        """Attend over (n, pieces, d) for (n, periods, d) queries. ``visible`` is a (periods, pieces) mask."""
        weights = self.sequence_weights(queries, pieces, visible)
        return self._finish(queries, torch.einsum("nthk,nkd->nthd", weights, pieces))

    def sequence_weights(self, queries: Tensor, pieces: Tensor, visible: Tensor) -> Tensor:
        """(n, periods, heads, pieces)"""
        scores = torch.einsum("nthd,nkd->nthk", self._key_queries(queries), pieces)
        return scores.masked_fill(~visible.unsqueeze(1), -torch.inf).softmax(-1)

    def _key_queries(self, queries: Tensor) -> Tensor:
        """(n, periods, heads, d) vectors whose product with a piece is its attention score."""
        matching = self.query.transpose(1, 2) @ self.key / queries.shape[-1] ** 0.5
        return torch.einsum("ntd,hde->nthe", queries, matching)

    def _finish(self, queries: Tensor, pooled: Tensor) -> Tensor:
        heads, dimension, _ = self.value.shape
        projection = torch.einsum("ohv,hvd->ohd", self.output.weight.view(-1, heads, dimension), self.value)
        return self.post(queries + pooled.flatten(2) @ projection.flatten(1).T).relu()
