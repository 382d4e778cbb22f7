"""``deepia-hd``: ``deepia-h`` without the dynamic industry representation either (DeepIA, section 5.4)."""

from classifier.paper.matching import MatchingClassifier
from classifier.paper.representation import IndustryEmbedding, StaticIndustries


class StaticDeepIA(MatchingClassifier):
    name = "deepia-hd"
    _reads_definitions = False

    def _industries(self, periods: int) -> IndustryEmbedding:
        return StaticIndustries(self.tree.span(self.level).stop, periods, self.dimension)
