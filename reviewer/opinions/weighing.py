"""Learning how far to trust the language model, and giving a batch its combined scores."""

from typing import NamedTuple

from django.db.models import F

from classifier.second_opinion import (
    IMPLAUSIBLE,
    MIN_FIRMS,
    NO_WEIGHT,
    Weights,
    combine,
    learn_weights,
)
from reviewer.core.formatting import counted, percent
from reviewer.firms.models import BY_PEOPLE, Source
from reviewer.opinions import prompt
from reviewer.opinions.models import Consultation
from reviewer.opinions.questions import consultations_of
from reviewer.projects.models import Project
from reviewer.scoring.models import Batch
from reviewer.scoring.predicting import revise, set_suggestions

RECENT_FIRMS = 3000


class TrackRecord(NamedTuple):
    """How the language model's choices compare with the codes that people gave to the same firms."""

    firms: int
    right: int
    own_right: int
    weights: Weights

    @property
    def has_weight(self) -> bool:
        return self.weights != NO_WEIGHT

    def __str__(self) -> str:
        if self.firms < MIN_FIRMS:
            return (
                f"It has no weight yet, so it changes no score. It can earn one once people have coded {MIN_FIRMS} "
                f"firms that it chose a code for, and they have coded {self.firms:,}."
            )
        verdict = "It has earned a weight in the score." if self.has_weight else "That earns it no weight."
        return (
            f"On {self.firms:,} firms that people coded, it was right on {percent(self.right / self.firms)}, "
            f"and DeepIA alone on {percent(self.own_right / self.firms)}. {verdict}"
        )


def track_record(project: Project) -> TrackRecord:
    """From the latest firms for which this language model and prompt chose a code, and a person or import gave one."""
    decided = (
        Consultation.objects.filter(
            question__project=project,
            question__adviser=prompt.adviser(),
            question__code__gt="",
            filing__assignment__source__in=[*BY_PEOPLE, Source.IMPORTED],
            filing__assignment__document=F("document"),
            filing__assignment__industry__code__in=project.scheme.tree.codes_at(project.level),
        )
        .select_related("question")
        .annotate(truth=F("filing__assignment__industry__code"))
    )
    # A firm that two model versions scored counts once.
    latest = {each.filing_id: each for each in list(decided.order_by("-pk")[:RECENT_FIRMS])[::-1]}.values()
    opinions, truths = [each.opinion for each in latest], [each.truth for each in latest]
    right = sum(each.code == truth for each, truth in zip(opinions, truths, strict=True))
    own_right = sum(each.own[0][0] == truth for each, truth in zip(opinions, truths, strict=True))
    return TrackRecord(len(truths), right, own_right, learn_weights(opinions, truths))


def weigh(batch: Batch, record: TrackRecord) -> tuple[int, int]:
    """Add the opinions that have come to a batch's predictions. Return how many, and how many changed the code.

    In a batch that is already ranked, they are only shown, and only where no person has decided.
    """
    answered = consultations_of(batch).filter(
        filing__in=batch.filings.undecided(),
        question__probability__isnull=False,
        document=F("filing__document"),
    )
    consultations = {each.filing_id: each for each in answered.select_related("question").order_by("pk")}
    predictions = batch.ranked.filter(filing__in=answered.values("filing"))
    revised, changed = [], 0
    for prediction in predictions.filter(second_opinion__isnull=True) if batch.ranked_at else predictions:
        if not (consultation := consultations.get(prediction.filing_id)):
            continue
        opinion, question = consultation.opinion, consultation.question
        prediction.second_opinion = {
            "adviser": question.adviser,
            "code": question.code,
            "probability": question.probability,
            "reason": question.reason,
        }
        if record.has_weight and opinion.code and not batch.ranked_at:
            set_suggestions(prediction, batch.project.scheme, combine(opinion, record.weights))
            first, (own_first, prediction.own_score) = prediction.suggestions[0][0], opinion.own[0]
            prediction.unsupported = dict(opinion.own).get(first, 0) < IMPLAUSIBLE
            changed += first != own_first
        revised.append(prediction)
    revise(batch, revised)
    return len(revised), changed


def weighing_summary(record: TrackRecord, firms: int, changed: int) -> str:
    effect = f" It changed the first suggestion of {changed:,}." if changed else ""
    return (
        f"{prompt.model_name()} gave a second opinion on {counted(firms, 'firm')}. {record}{effect}"
        if firms
        else ""
    )
