"""Suggestions as a coder sees them: the model's reasons beside what the scheme says."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from django.db.models.functions import Left
from django.shortcuts import get_object_or_404

from classifier import Industry
from reviewer.coding.blindness import hidden_from, is_held_blind
from reviewer.core.errors import Refusal
from reviewer.firms.models import UNDECIDED, Filing
from reviewer.projects.access import ProjectRequest
from reviewer.projects.models import Project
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
    identifier: str
    name: str
    code: str
    opening: str


class Branch(NamedTuple):
    industry: Industry
    score: float | None
    opens: bool
    """Whether it is too broad to be a firm's code, so that its children come next."""


@dataclass(frozen=True)
class Option:
    profile: Profile
    score: float | None = None
    phrases: Sequence[str] = ()
    index_entries: Sequence[str] = ()
    similar_firms: list[SimilarFirm] = field(default_factory=list)
    model_written_entries: Sequence[str] = ()

    @property
    def code(self) -> str:
        return self.profile.industry.code


def suggest(
    version: ModelVersion, text: str, among: Sequence[str] | None = None, name: str = ""
) -> list["Suggestion"]:
    """The version's suggestions with their reasons; none for a text that it cannot use."""
    with _model_turn:
        model = open_model(version)
        usable = model.readable([text], names=[name])[0]
        return model.suggest(text, SUGGESTIONS, among=among, name=name) if usable else []


def describes_no_business(version: ModelVersion, text: str) -> bool:
    from classifier.base import NO_BUSINESS

    with _model_turn:
        return bool(open_model(version).no_business([text])[0] >= NO_BUSINESS)


def filing_probabilities(request: ProjectRequest, filing_id: int | None, level: int) -> dict[str, float]:
    """A filing's probabilities at a level, if a model has scored it and this person may see them."""
    if filing_id:
        filing = get_object_or_404(request.project.filings, pk=filing_id)
        prediction = filing.prediction
        if prediction and prediction.suggestions and not hidden_from(request).filter(pk=filing_id).exists():
            text = prediction.document.text
            with suppress(Refusal), _model_turn:
                model = open_model(prediction.batch.model_version)
                probabilities = model.predict_proba([text], level=level, names=[filing.name])[0]
                return dict(zip(model.codes_at(level), probabilities, strict=True))
    return {}


def branches(request: ProjectRequest, code: str, filing_id: int | None) -> list[Branch]:
    """An industry's children, or with no code the top of the tree, each with the filing's probability."""
    tree, level = request.project.scheme.tree, request.project.level
    codes = tree.children(code or None)
    scores = filing_probabilities(request, filing_id, tree.level(codes[0])) if codes else {}
    return [
        Branch(tree[each], scores.get(each), tree.level(each) < level and bool(tree.children(each)))
        for each in codes
    ]


def options_for_text(
    request: ProjectRequest, version: ModelVersion, text: str, name: str = ""
) -> list[Option]:
    """Suggestions for a text that is no filing's. Nothing is stored."""
    if any(is_held_blind(each, request.user) for each in (text, name) if each):
        raise Refusal("This is the text of a firm that you are coding blind, so the model must not help.")
    found = suggest(version, text, name=name) if text or name else []
    return options_for(request.project, [(each.code, each.score) for each in found], found)


def options_for(
    project: Project, scores: Sequence[Sequence], explained: Sequence["Suggestion"], *, firm_id: str = ""
) -> list[Option]:
    """An option for each (code, score). The firm itself is not listed as similar to itself."""
    reasons = {each.code: each.reasons for each in explained}
    identifiers = {firm for each in reasons.values() for firm in each.similar_firms}
    firms = _coded_firms(project, identifiers - {firm_id})
    options = []
    for code, score in scores:
        about, why = profile(project.scheme.tree, code), reasons.get(code)
        similar = [firms[firm] for firm in why.similar_firms if firm in firms] if why else []
        options.append(
            Option(about, score, why.phrases, why.index_entries, similar, why.model_written_entries)
            if why
            else Option(about, score)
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
    return {
        firm: SimilarFirm(pk, firm, name or firm, code, opening) for firm, pk, name, code, opening in rows
    }
