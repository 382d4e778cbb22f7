"""All that happened to a filing, in order."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from reviewer.coding.blindness import hidden_from
from reviewer.coding.obstacles import obstacle_to
from reviewer.firms.models import Document, Filing, Firm
from reviewer.projects.access import ProjectRequest


class HistoryItem(NamedTuple):
    at: datetime
    who: str
    what: str
    note: str = ""
    current: bool = False
    suggestions: Sequence[Sequence] = ()
    earlier_text: Document | None = None
    """The text that this step rested on, if the filing has another now."""


class FilingHistory(NamedTuple):
    filing: Filing
    steps: list[HistoryItem]
    may_decide: bool


def firm_history(request: ProjectRequest, firm: Firm) -> tuple[Filing | None, list[FilingHistory]]:
    """A filing that is being coded blind, and nothing else; or no such filing, and each period, latest first."""
    if blind := hidden_from(request).filter(firm=firm).first():
        return blind, []
    filings = firm.filings.select_related("period", "document", "assignment__industry")
    return None, [
        FilingHistory(each, history_of(each), not obstacle_to(request.user, each, request.supervises))
        for each in filings.order_by("-period__position")
    ]


def history_of(filing: Filing) -> list[HistoryItem]:
    """Latest first."""
    steps = [HistoryItem(filing.document.created_at, "Import", f"Text from {filing.document.source}")]
    for prediction in filing.predictions.select_related("batch__model_version"):
        who = f"Model {prediction.batch.model_version}"
        remark = ": the text describes no business" if prediction.no_business else ""
        remark = remark if prediction.suggestions else ": no usable text"
        what = f"Scored in batch {prediction.batch_id}{remark}"
        steps.append(HistoryItem(prediction.created_at, who, what, suggestions=prediction.suggestions))
        if opinion := prediction.second_opinion:
            weight = "had no weight" if prediction.own_score is None else "is part of the score"
            what = f"Second opinion: {opinion['code'] or 'cannot tell'}, which {weight}"
            steps.append(
                HistoryItem(
                    prediction.created_at, f"Language model {opinion['adviser']}", what, opinion["reason"]
                )
            )
    decisions = list(filing.decisions.select_related("coder", "industry"))
    by_assignment = {each.assignment_id: each for each in decisions}
    for assignment in filing.assignments.select_related(
        "given_industry", "user", "prediction__batch__model_version"
    ):
        decision, seen = by_assignment.get(assignment.pk), assignment.prediction
        version = f"model {seen.batch.model_version}" if seen else ""
        if seen and seen.second_opinion and (decision or seen.own_score is not None):
            version += " and a second opinion"
        what = f"{decision or assignment.given_industry or assignment}"
        if decision:
            what += ", blind" if decision.blind else f", with the suggestions of {version}" if seen else ""
        else:
            what = f"{assignment.get_source_display()} as {what}"
        steps.append(
            HistoryItem(
                assignment.created_at,
                str(assignment.user or version.capitalize() or "Import"),
                what,
                note=decision.note if decision else "",
                current=assignment.pk == filing.assignment_id,
                earlier_text=assignment.document if assignment.document_id != filing.document_id else None,
            )
        )
    for decision in decisions:
        if decision.assignment_id is None:
            what = f"{decision}, not applied: {decision.obstacle}" if decision.obstacle else str(decision)
            what += ", blind" if decision.blind else ""
            steps.append(HistoryItem(decision.created_at, str(decision.coder), what, decision.note))
    return sorted(steps, key=lambda step: step.at, reverse=True)
