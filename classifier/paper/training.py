"""Mini-batch training of the network (DeepIA, algorithm 1)."""

from collections.abc import Iterator
from typing import NamedTuple

import torch
from torch import Tensor

from classifier.paper.network import Network


class CaseTensors(NamedTuple):
    """(cases, d) documents, with each case's period and the tree position of its code."""

    documents: Tensor
    periods: Tensor
    targets: Tensor

    def take(self, rows: Tensor) -> "CaseTensors":
        return CaseTensors(self.documents[rows], self.periods[rows], self.targets[rows])


def train_epochs(
    network: Network, examples: CaseTensors, *, level: int, epochs: int, batch_size: int, learning_rate: float
) -> Iterator[int]:
    """Minimise -log P(code | firm, period) with Adam, pausing after each epoch to yield its number."""
    optimiser = torch.optim.Adam(network.parameters(), lr=learning_rate, fused=True)
    for epoch in range(1, epochs + 1):
        network.train()
        for rows in torch.randperm(len(examples.targets)).split(batch_size):
            batch = examples.take(rows)
            log_proba = network(batch.documents, batch.periods, level)
            optimiser.zero_grad()
            torch.nn.functional.nll_loss(log_proba, batch.targets, reduction="sum").backward()
            optimiser.step()
        network.eval()
        yield epoch
