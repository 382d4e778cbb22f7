"""The paper's network: firm vectors scored against dynamic industry vectors (DeepIA, section 4.4)."""

from collections.abc import Callable

from torch import Tensor, nn

from classifier.paper.representation import IndustryEmbedding
from classifier.tree import IndustryTree


def transformation_layer(dimension: int, dropout: float) -> nn.Sequential:
    """The paper's e_f: d to 2d to d."""
    return nn.Sequential(
        nn.Linear(dimension, 2 * dimension),
        nn.ReLU(),
        nn.Dropout(dropout),
        nn.Linear(2 * dimension, dimension),
    )


class Network(nn.Module):
    """With the paper's parts, it has (8h + 6)d² + (leaves · periods + 5)d parameters."""

    def __init__(
        self,
        tree: IndustryTree,
        firms: nn.Module,
        industries: IndustryEmbedding,
        assign: Callable[[Tensor, IndustryTree], Tensor],
    ) -> None:
        super().__init__()
        self.tree, self.firms, self.industries, self.assign = tree, firms, industries, assign

    def forward(self, documents: Tensor, periods: Tensor, level: int) -> Tensor:
        """(firms, industries down to ``level``) log probabilities of (firms, d) documents in their periods."""
        industries = self.industries(level)
        every_period = (self.firms(documents) @ industries.flatten(0, 1).T).unflatten(1, industries.shape[:2])
        own_period = periods.view(-1, 1, 1).expand(-1, len(industries), 1)
        return self.assign(every_period.gather(2, own_period).squeeze(2), self.tree)
