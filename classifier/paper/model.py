"""``deepia-paper``: DeepIA as published by Zhao, Fang, He and Huang (arXiv 2209.05943)."""

from classifier.paper.assignment import path_log_proba
from classifier.paper.matching import MatchingClassifier
from classifier.paper.representation import Industries, IndustryRepresentation
from classifier.tree import IndustryTree


class PaperDeepIA(MatchingClassifier):
    """Doc2Vec, dynamic industry representation and hierarchical assignment."""

    name = "deepia-paper"
    _grid = {"learning_rate": (0.001, 0.0003)}
    _assign = staticmethod(path_log_proba)

    def __init__(
        self,
        tree: IndustryTree,
        level: int,
        *,
        seed: int = 0,
        dimension: int = 400,
        heads: int = 1,
        dropout: float = 0.5,
        learning_rate: float = 0.001,
        batch_size: int = 500,
        max_epochs: int = 100,
        patience: int = 10,
        doc2vec_epochs: int = 20,
    ) -> None:
        super().__init__(
            tree,
            level,
            seed=seed,
            dimension=dimension,
            dropout=dropout,
            learning_rate=learning_rate,
            batch_size=batch_size,
            max_epochs=max_epochs,
            patience=patience,
            doc2vec_epochs=doc2vec_epochs,
        )
        self.heads = heads

    def _industries(self, periods: int) -> Industries:
        return IndustryRepresentation(self.tree, self._definitions, periods, self.heads)
