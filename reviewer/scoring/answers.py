"""A model's suggestions for firms, allowing for texts that describe no business."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from classifier.base import IndustryClassifier


class Answer(NamedTuple):
    suggestions: list[tuple[str, float]]
    """Empty if the model can use neither the text nor the name."""
    no_business: bool


def answers(
    model: "IndustryClassifier", texts: Sequence[str], names: Sequence[str], count: int
) -> list[Answer]:
    """Where a text describes no business, the suggestions rest on the name. With no name, their scores shrink."""
    from classifier.base import NO_BUSINESS

    found = []
    scored = zip(texts, names, model.no_business(texts), model.top_k(texts, count, names=names), strict=True)
    for text, name, chance, best in scored:
        no_business = bool(chance >= NO_BUSINESS)
        if no_business and not model.readable([""], names=[name])[0]:
            share = float(1 - chance)
            best = [(code, score * share) for code, score in best] if model.readable([text])[0] else []
        found.append(Answer(best, no_business))
    return found
