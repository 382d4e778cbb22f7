"""``deepia-h``: the paper's model without hierarchical assignment (DeepIA, section 5.4)."""

from classifier.paper.assignment import flat_log_proba
from classifier.paper.model import PaperDeepIA


class FlatDeepIA(PaperDeepIA):
    name = "deepia-h"
    _assign = staticmethod(flat_log_proba)
