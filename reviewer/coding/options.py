"""Suggestions as a coder sees them: the model's reasons beside what the scheme says."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from django.db.models.functions import Left

from reviewer.firms.models import UNDECIDED, Filing, Project
from reviewer.schemes.profiles import Profile, profile
from reviewer.scoring.model_files import open_model
from reviewer.scoring.models import ModelVersion
from reviewer.scoring.predicting import SUGGESTIONS

if TYPE_CHECKING:
    from classifier.base import Suggestion

# The server's threads share one model, whose tokenisers hold state.
_model_turn = threading.Lock()


class SimilarFirm(NamedTuple):
    pk: int
    name: str
    code: str
    opening: str


@dataclass(frozen=True)
class Option:
    profile: Profile
    score: float | None = None
    phrases: Sequence[str] = ()
    index_entries: Sequence[str] = ()
    similar_firms: list[SimilarFirm] = field(default_factory=list)

    @property
    def code(self) -> str:
        return self.profile.industry.code


def suggest(version: ModelVersion, text: str, among: Sequence[str] | None = None) -> list["Suggestion"]:
    """The version's suggestions with their reasons; none for a text that it cannot use."""
    with _model_turn:
        model = open_model(version)
        return model.suggest(text, SUGGESTIONS, among=among) if model.readable([text])[0] else []


def probabilities(version: ModelVersion, text: str, level: int) -> dict[str, float]:
    with _model_turn:
        model = open_model(version)
        return dict(zip(model.codes_at(level), model.predict_proba([text], level=level)[0], strict=True))


def options_for(
    project: Project, scores: Sequence[Sequence], explained: Sequence["Suggestion"], *, firm_id: str = ""
) -> list[Option]:
    """An option for each (code, score). The firm itself is not listed as similar to itself."""
    reasons = {each.code: each.reasons for each in explained}
    firms = _coded_firms(
        project, {firm for each in reasons.values() for firm in each.similar_firms} - {firm_id}
    )
    options = []
    for code, score in scores:
        about, why = profile(project.scheme.tree, code), reasons.get(code)
        similar = [firms[firm] for firm in why.similar_firms if firm in firms] if why else []
        options.append(
            Option(about, score, why.phrases, why.index_entries, similar) if why else Option(about, score)
        )
    return options


def _coded_firms(project: Project, identifiers: set[str]) -> dict[str, SimilarFirm]:
    # An id that no firm has keeps the query, and so the page's count of queries, the same for every firm.
    firms = project.firms.filter(identifier__in=[*identifiers, ""])
    rows = (
        Filing.objects.filter(firm__in=firms, assignment__industry__isnull=False)
        .exclude(status__in=UNDECIDED)
        .order_by("period__position")
        .values_list(
            "firm__identifier",
            "firm",
            "name",
            "assignment__industry__code",
            Left("assignment__document__text", 240),
        )
    )
    return {firm: SimilarFirm(pk, name or firm, code, opening) for firm, pk, name, code, opening in rows}
