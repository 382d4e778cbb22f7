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

    chances, usable = model.no_business(texts), model.readable(texts, names=names)
    named = model.readable([""] * len(names), names=names)
    found = []
    for row, best in enumerate(model.top_k(texts, count, names=names)):
        no_business = bool(chances[row] >= NO_BUSINESS)
        share = float(1 - chances[row]) if no_business and not named[row] else 1.0
        found.append(
            Answer([(code, score * share) for code, score in best] if usable[row] else [], no_business)
        )
    return found
