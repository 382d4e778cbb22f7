"""``deepia-paper``: DeepIA as published by Zhao, Fang, He and Huang (arXiv 2209.05943)."""

from dataclasses import dataclass

from classifier.paper.assignment import path_log_proba
from classifier.paper.matching import MatchingClassifier
from classifier.paper.representation import IndustryEmbedding, IndustryRepresentation


@dataclass(eq=False, repr=False, kw_only=True)
class PaperDeepIA(MatchingClassifier):
    """Doc2Vec, dynamic industry representation and hierarchical assignment."""

    name = "deepia-paper"
    _grid = {"learning_rate": (0.001, 0.0003)}
    _detects_no_business = True
    _assign = staticmethod(path_log_proba)

    heads: int = 1

    def _industries(self, periods: int) -> IndustryEmbedding:
        return IndustryRepresentation(self.tree, self._definitions, periods, self.heads)
