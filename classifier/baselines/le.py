"""``le``: the joint input-label embedding of Pappas and Henderson (arXiv 1806.06219; the paper's LE-IA).

A firm h and a definition e meet in a joint space: the score is w · (ReLU(Vh + a) ⊙ ReLU(Ue + b)). No
parameter belongs to any one industry, so an industry with no firm can still be chosen.
"""

import torch
from torch import Tensor, nn

from classifier.paper.matching import MatchingClassifier
from classifier.paper.representation import IndustryEmbedding


class EmbeddedLabels(IndustryEmbedding):
    def __init__(self, definitions: Tensor, periods: int, joint: int) -> None:
        super().__init__()
        self.definitions, self.periods = definitions, periods
        self.project = nn.Linear(definitions.shape[1], joint)
        self.weights = nn.Parameter(torch.full((joint,), joint**-0.5))

    def forward(self, level: int) -> Tensor:
        return (
            (self.weights * self.project(self.definitions).relu()).unsqueeze(1).expand(-1, self.periods, -1)
        )


class LabelEmbedding(MatchingClassifier):
    """The joint space has twice the dimension, as the hidden layer of DeepIA has."""

    name = "le"

    def _firms(self) -> nn.Module:
        return nn.Sequential(
            nn.Linear(self.dimension, 2 * self.dimension), nn.ReLU(), nn.Dropout(self.dropout)
        )

    def _industries(self, periods: int) -> IndustryEmbedding:
        definitions = self._definitions[: self.tree.span(self.level).stop]
        return EmbeddedLabels(definitions, periods, 2 * self.dimension)
