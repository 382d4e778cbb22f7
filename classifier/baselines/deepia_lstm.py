"""``deepia-lstm``: the paper's model, with an LSTM in place of attention over time (DeepIA, last appendix)."""

import torch
from torch import Tensor, nn

from classifier.paper.model import PaperDeepIA
from classifier.paper.representation import IndustryEmbedding, SpatialIndustries
from classifier.tree import IndustryTree


class LSTMIndustries(SpatialIndustries):
    """The definition is the first hidden state, and each period's assignments are an input."""

    def __init__(self, tree: IndustryTree, definitions: Tensor, periods: int, heads: int) -> None:
        super().__init__(tree, definitions, periods, heads)
        self.temporal = nn.LSTM(definitions.shape[1], definitions.shape[1], batch_first=True)

    def forward(self, level: int) -> Tensor:
        assigned, defined = self.knowledge(level)
        hidden = defined.transpose(0, 1).contiguous()
        return self.temporal(assigned, (hidden, torch.zeros_like(hidden)))[0]


class LSTMDeepIA(PaperDeepIA):
    name = "deepia-lstm"

    def _industries(self, periods: int) -> IndustryEmbedding:
        return LSTMIndustries(self.tree, self._definitions, periods, self.heads)
