"""Whether a text and an industry agree on what is done with a product: making, wholesaling, retailing and so on.

The product's name weighs most in every other measure, so "beer distributor" would otherwise look like a brewer.
"""

import re

import numpy as np
from numpy.typing import NDArray

from classifier.deepia.evidence.base import Evidence, Query, TrainingData
from classifier.deepia.evidence.hierarchy import Scores
from classifier.text.negation import without_denials

ROLES = {
    "making": r"manufactur\w*|mfg|mak(?:e|es|ers?|ing)|produc(?:e[sr]|ers|ing|tion)|factory|fabricat\w*|brew[sei]\w*",
    "wholesaling": r"whole ?sal\w*|distribut(?:e|es|ors?|ion|ing)|import(?:s|ers?|ing)?|export(?:s|ers?|ing)?",
    "retailing": r"retail\w*|stores?|shops?|boutiques?|stalls?|kiosks?",
    "selling": r"sell(?:s|ers?|ing)?|sales?|dealers?|suppl(?:y|ies|iers?)",
    "repairing": r"repair\w*|fix(?:es|ing)?|maintenance",
    "installing": r"install\w*|contractors?",
    "renting": r"rent(?:s|als?|ing)?|leas(?:e|es|ing)|hire",
    "growing": r"grow(?:s|ers?)?|farm(?:s|ers?|ing)?",
    "carrying": r"transport\w*|haul\w*|trucking|couriers?",
    "advising": r"consult\w*|advi[cs]\w*",
    "staffing": r"staffing|recruit\w*|temps?|manpower",
    "accounting": r"accountan\w*|accounting|bookkeep\w*|payroll",
    "cleaning": r"clean(?:s|ers?|ing)|janitorial",
    "advertising": r"advertis\w*|marketing",
    "teaching": r"training|teach\w*|lessons?|courses|schools?",
    "insuring": r"insur\w*",
    "programming": r"software|saas|apps?",
}
_ROLE = re.compile(r"\b(?:" + "|".join(f"({words})" for words in ROLES.values()) + r")\b")
OPENING = 200
SMOOTHING = 0.02


class Roles(Evidence):
    name = "roles"
    measures = ("agreement",)

    def fit(self, data: TrainingData) -> None:
        roles = np.array([_roles(text) for text in data.everyday_texts]).T
        uses = self.hierarchy.total(roles, data.everyday.nodes)
        entries = self.hierarchy.total(np.ones((1, roles.shape[1])), data.everyday.nodes)
        self.log_shares_ = np.log1p(uses / (entries + 1) / SMOOTHING) / -np.log(SMOOTHING)

    def score(self, query: Query) -> list[Scores]:
        roles = np.array([_roles(without_denials(text[:OPENING])) for text in query.texts])
        return [np.einsum("tr,ri->ti", roles, self.log_shares_) * query.shortness**0.5]


def _roles(text: str) -> NDArray[np.float64]:
    """(roles,) shares that add up to one, or zeros. The first role that is named counts most."""
    shares = np.zeros(len(ROLES))
    for place, match in enumerate(_ROLE.finditer(text.lower()), start=1):
        shares[(match.lastindex or 0) - 1] += 1 / place
    return shares / max(shares.sum(), 1)
