"""``mlp``: a multi-layer perceptron on Doc2Vec vectors (the paper's MLP-IA)."""

from itertools import pairwise

from torch import nn

from classifier.paper.matching import MatchingClassifier
from classifier.paper.representation import IndustryEmbedding, StaticIndustries


class MLP(MatchingClassifier):
    """The hidden layers have 640, 4096 and 4096 units at the paper's dimension of 400, and scale with it."""

    name = "mlp"
    _grid = {"learning_rate": (0.001, 0.0003)}
    _reads_definitions = False

    def _hidden_sizes(self) -> list[int]:
        return [size * self.dimension // 400 for size in (640, 4096, 4096)]

    def _firms(self) -> nn.Module:
        layers = nn.Sequential()
        for inputs, outputs in pairwise([self.dimension, *self._hidden_sizes()]):
            layers += nn.Sequential(nn.Linear(inputs, outputs), nn.ReLU(), nn.Dropout(self.dropout))
        return layers

    def _industries(self, periods: int) -> IndustryEmbedding:
        """The output layer."""
        return StaticIndustries(self.tree.span(self.level).stop, periods, self._hidden_sizes()[-1])
