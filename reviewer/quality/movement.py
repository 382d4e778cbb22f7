"""How a model version's industries lie towards each other, period by period."""

from dataclasses import dataclass
from typing import NamedTuple

from django.http import Http404

from classifier import Industry
from reviewer.scoring.models import ModelVersion, Movement


class Neighbour(NamedTuple):
    industry: Industry
    similarity: float


class Stage(NamedTuple):
    period: str
    weight: float
    firms: int
    nearest: list[Neighbour]


class Convergence(NamedTuple):
    pair: tuple[Industry, Industry]
    before: float
    after: float


@dataclass(frozen=True)
class IndustryMovement:
    industry: Industry
    choices: list[tuple[Industry, int]]
    """Every industry that can be shown, with its number of firms."""
    definition_weight: float
    periods: list[Stage]
    converging: list[Convergence]


def movement_of(version: ModelVersion, code: str = "") -> IndustryMovement | None:
    """Of one industry, or else of the largest. A version that learned from no firm has none."""
    moves, tree = Movement.objects.filter(model_version=version).first(), version.project.scheme.tree
    if moves is None:
        return None
    sizes = {each: own["firms"][-1] for each, own in sorted(moves.industries.items())}
    code = code or max(sizes, key=sizes.__getitem__)
    if code not in sizes:
        raise Http404(f"Model {version} has no industry {code}.")
    own = moves.industries[code]
    nearest = [[Neighbour(tree[other], similarity) for other, similarity in each] for each in own["nearest"]]
    stages = zip(version.periods, own["weights"][1:], own["firms"], nearest, strict=True)
    return IndustryMovement(
        industry=tree[code],
        choices=[(tree[each], firms) for each, firms in sizes.items()],
        definition_weight=own["weights"][0],
        periods=[Stage(*each) for each in stages],
        converging=[
            Convergence((tree[a], tree[b]), before, after) for a, b, before, after in moves.converging
        ],
    )
