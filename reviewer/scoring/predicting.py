"""Scoring one chunk of filings."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from django.db.models import QuerySet

from classifier.cases import firm_sample_keys
from reviewer.firms.models import UNDECIDED, Assignment, Filing
from reviewer.projects.models import Aim
from reviewer.schemes.crosswalk import Crosswalk
from reviewer.schemes.models import Scheme
from reviewer.scoring.answers import answers
from reviewer.scoring.model_files import open_model
from reviewer.scoring.models import Basis, Batch, Prediction
from reviewer.scoring.promotions import may_auto_accept

if TYPE_CHECKING:
    from classifier.base import IndustryClassifier

SUGGESTIONS = 5
SURE = 0.8
"""The score from which the model's disagreement with a person is worth a second look."""
CLEAR_SUCCESSOR = 0.9


def predict(batch: Batch, filings: Sequence[Filing]) -> list[Prediction]:
    model, scheme = open_model(batch.model_version), batch.project.scheme
    texts = [filing.document.text for filing in filings]
    names = [filing.name for filing in filings]
    # Under a target, the audits of a batch that accepts firms stay in it, so its replacement needs a new draw.
    redrawn = batch.replaces and batch.replaces.cutoff is not None and batch.project.aim == Aim.ACCURACY
    again = f"{batch.pk}/" if redrawn else ""
    sample_keys = firm_sample_keys(
        f"{again}{batch.model_version.number}/{batch.period}/{filing.firm.identifier}" for filing in filings
    )
    earlier = _earlier_assignments(batch, filings)
    old_schemes = {filing.old_industry.scheme for filing in filings if filing.old_industry}
    crosswalks = {old.pk: Crosswalk(old, scheme, batch.project.level) for old in old_schemes}
    trusted = may_auto_accept(batch.model_version)
    predictions = []
    found = answers(model, texts, names, SUGGESTIONS)
    for filing, (best, no_business), sample_key in zip(filings, found, sample_keys, strict=True):
        prediction = Prediction(
            batch=batch,
            filing=filing,
            document_id=filing.document_id,
            score=0,
            sample_key=sample_key,
            no_business=no_business,
        )
        old, before = filing.old_industry, earlier.get(filing.firm_id)
        reliable = not (no_business or filing.document.problem)
        if old and (candidates := crosswalks[old.scheme_id].candidates(old.code)):
            best = _among(model, filing, candidates)
            clear = len(candidates) == 1 or (trusted and reliable and best[0][1] >= CLEAR_SUCCESSOR)
            prediction.basis = Basis.CHOSEN if clear else Basis.DOUBTFUL
        elif before and before.industry:
            # If a person already coded this same text, the model has nothing new to raise.
            new_text = reliable and filing.document.digest != before.document.digest
            changed = new_text and best[0][0] != before.industry.code and best[0][1] >= SURE
            prediction.basis, prediction.earlier_assignment = Basis.CHANGED if changed else Basis.KEPT, before
        set_suggestions(prediction, scheme, best)
        predictions.append(prediction)
    return predictions


def set_suggestions(prediction: Prediction, scheme: Scheme, best: Sequence[tuple[str, float]]) -> None:
    # Rounded, so that equal texts tie exactly and the export shows the number that was ranked.
    prediction.suggestions = [[code, round(score, 6)] for code, score in best[:SUGGESTIONS]]
    if best:
        code, prediction.score = prediction.suggestions[0]
        prediction.industry_id = scheme.industry_ids[code]
        prediction.sector = scheme.tree.roll_up(code, 1)


def revise(batch: Batch, predictions: Sequence[Prediction]) -> None:
    """Save predictions with their second opinions. Once a batch is ranked, its scores are history and stay."""
    scores = (
        [] if batch.ranked_at else ["suggestions", "score", "industry", "sector", "own_score", "unsupported"]
    )
    QuerySet[Prediction](Prediction).bulk_update(predictions, ["second_opinion", *scores], batch_size=100)


def _earlier_assignments(batch: Batch, filings: Sequence[Filing]) -> dict[int, Assignment]:
    """Each firm's latest code from a person in an earlier period, where it reaches the focal level."""
    earlier = (
        Assignment.objects.filter(
            current_for__firm__in=[filing.firm_id for filing in filings],
            current_for__period__position__lt=batch.period.position,
        )
        .exclude(current_for__status__in=UNDECIDED)
        .select_related("filing", "industry", "document")
        .defer("document__text", "industry__index_entries", "industry__definition")
        .order_by("filing__period__position")
    )
    focal = set(batch.project.scheme.tree.codes_at(batch.project.level))
    latest = {assignment.filing.firm_id: assignment for assignment in earlier}
    return {firm: each for firm, each in latest.items() if each.industry and each.industry.code in focal}


def _among(model: "IndustryClassifier", filing: Filing, candidates: list[str]) -> list[tuple[str, float]]:
    """The likeliest candidates, given that the firm is in one of them. A lone one keeps its own score."""
    (row,) = model.predict_proba([filing.document.text], names=[filing.name])
    proba = dict(zip(model.classes_, row + 1e-300, strict=True))
    total = sum(proba[code] for code in candidates) if len(candidates) > 1 else 1
    scores = [(code, float(proba[code] / total)) for code in candidates]
    return sorted(scores, key=lambda each: -each[1])[:SUGGESTIONS]
