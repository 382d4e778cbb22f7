"""Everything on the workbench about one filing."""

from dataclasses import dataclass
from typing import Any

from django.utils.safestring import SafeString

from reviewer.coding.models import Decision, Outcome
from reviewer.coding.options import Option, options_for, suggest
from reviewer.coding.passages import Changes, changes, marked
from reviewer.core.errors import Refusal
from reviewer.firms.models import Document, Filing, Lane
from reviewer.projects.models import Project


@dataclass(frozen=True)
class Card:
    filing: Filing
    text: SafeString
    options: list[Option]
    earlier: list[Filing]
    """The firm's filings in earlier periods, latest first."""
    changes: Changes | None
    remarks: list[Decision]
    """What people have already said of this filing."""
    warnings: list[str]
    blind: bool = False

    @property
    def second_opinion(self) -> dict[str, Any] | None:
        prediction = None if self.blind else self.filing.prediction
        if not (prediction and (opinion := prediction.second_opinion)):
            return None
        title = self.filing.project.scheme.tree[opinion["code"]].title if opinion["code"] else ""
        return opinion | {"title": title, "has_weight": prediction.own_score is not None}

    @property
    def first_pick(self) -> str:
        """What Enter confirms at first. An adjudicator is not nudged, and an amendment starts from the code."""
        if self.blind or self.filing.lane == Lane.SUPERVISORS:
            return ""
        if current := self.filing.assignment:
            return current.industry.code if current.industry else ""
        return self.options[0].code if self.options else ""


def card_for(project: Project, filing_id: int, *, blind: bool) -> Card:
    filing = Filing.objects.select_related(
        "firm",
        "period",
        "document",
        "held_by",
        "old_industry__scheme",
        "prediction__earlier_assignment__industry",
        "prediction__batch__model_version",
        "assignment__industry",
        "assignment__user",
    ).get(pk=filing_id, project=project)
    text, prediction = filing.document.text, filing.prediction
    warnings = [filing.document.problem] if filing.document.problem else []
    if blind:
        return Card(filing, marked(text, {}), [], [], None, [], warnings, blind=True)
    explained = []
    if prediction is None:
        warnings.append("The model has not scored this text yet. Search for an industry.")
    elif not prediction.suggestions:
        warnings.append(
            "The model found nothing that it can use in this text. Search, or mark the firm uncodable."
        )
    else:
        if prediction.no_business:
            warnings.append(_no_business_warning(filing))
        try:
            codes = [code for code, _ in prediction.suggestions]
            explained = suggest(prediction.batch.model_version, text, codes, filing.name)
        except Refusal as error:
            warnings.append(f"The suggestions come without reasons. {error}")
    scores = prediction.suggestions if prediction else []
    options = options_for(project, scores, explained, firm_id=filing.firm.identifier)
    earlier = list(
        filing.firm.filings.filter(period__position__lt=filing.period.position)
        .select_related("period", "assignment__industry", "assignment__user", "prediction__industry")
        .order_by("-period__position")
    )
    before = Document.objects.get(pk=(earlier[0] if earlier else filing).document_id).text
    standing = filing.decisions.filter(undone_by=None).exclude(outcome=Outcome.UNDO)
    remarks = standing.exclude(outcome=Outcome.SKIP, note="")
    return Card(
        filing=filing,
        text=marked(text, {option.code: option.phrases for option in options}),
        options=options,
        earlier=earlier,
        changes=changes(before, text) if earlier else None,
        remarks=list(remarks.select_related("coder", "industry").order_by("pk")),
        warnings=warnings,
    )


def _no_business_warning(filing: Filing) -> str:
    lack = (
        "This text does not seem to describe a business"
        if filing.document.text
        else "This firm has no description"
    )
    basis = "lean on its name" if filing.name else "may mean nothing"
    return f"{lack}, so the model never accepts the firm by itself. The suggestions {basis}."
