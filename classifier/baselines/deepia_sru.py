"""``deepia-sru++``: the paper's model, with SRU++ in place of attention over time (DeepIA, last appendix)."""

import torch
from torch import Tensor, nn

from classifier.paper.model import PaperDeepIA
from classifier.paper.representation import IndustryEmbedding, SpatialIndustries
from classifier.tree import IndustryTree


class SRUPlusPlus(nn.Module):
    """One layer of Lei's SRU++ (arXiv 2102.12459): causal attention feeds a light, gated recurrence."""

    def __init__(self, dimension: int) -> None:
        super().__init__()
        narrow = max(dimension // 4, 1)
        self.query = nn.Linear(dimension, narrow, bias=False)
        self.key_and_value = nn.Linear(narrow, 2 * narrow, bias=False)
        self.attention_share = nn.Parameter(torch.zeros(()))
        self.norm = nn.LayerNorm(narrow)
        self.project = nn.Linear(narrow, 3 * dimension)
        self.from_state = nn.Parameter(torch.zeros(2, dimension))

    def forward(self, inputs: Tensor, state: Tensor) -> Tensor:
        """(n, periods, d) inputs and an (n, d) first state, to (n, periods, d)."""
        queries = self.query(inputs)
        keys, values = self.key_and_value(queries).chunk(2, dim=-1)
        attended = nn.functional.scaled_dot_product_attention(queries, keys, values, is_causal=True)
        projected = self.project(self.norm(queries + self.attention_share * attended))
        outputs = []
        for given, terms in zip(inputs.unbind(1), projected.unbind(1), strict=True):
            forget, reset, candidate = terms.chunk(3, dim=-1)
            forget = (forget + self.from_state[0] * state).sigmoid()
            reset = (reset + self.from_state[1] * state).sigmoid()
            state = forget * state + (1 - forget) * candidate
            outputs.append(reset * state + (1 - reset) * given)
        return torch.stack(outputs, dim=1)


class SRUIndustries(SpatialIndustries):
    """The definition is the first state, and each period's assignments are an input."""

    def __init__(self, tree: IndustryTree, definitions: Tensor, periods: int, heads: int) -> None:
        super().__init__(tree, definitions, periods, heads)
        self.temporal = SRUPlusPlus(definitions.shape[1])

    def forward(self, level: int) -> Tensor:
        assigned, defined = self.knowledge(level)
        return self.temporal(assigned, defined.squeeze(1))


class SRUDeepIA(PaperDeepIA):
    name = "deepia-sru++"

    def _industries(self, periods: int) -> IndustryEmbedding:
        return SRUIndustries(self.tree, self._definitions, periods, self.heads)
