"""How well coders agree with each other, with adjudicators and with the model."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from django.db.models import Count

from classifier.selection import Tally
from reviewer.coding.decisions import ANSWERS, in_effect
from reviewer.firms.models import Blind, Lane, Source
from reviewer.projects.models import Project

RECENT_TIMES = 2000


class LevelAgreement(NamedTuple):
    level: int
    tally: Tally
    kappa: float | None


class CoderRecord(NamedTuple):
    name: str
    firms: int
    seconds: float | None
    adjudicated: Tally


def kappa(first: Sequence[str], second: Sequence[str]) -> float | None:
    """Cohen's kappa; undefined where every answer is the same."""
    size, other = len(first), Counter(second)
    observed = sum(a == b for a, b in zip(first, second, strict=True)) / size
    chance = sum(count * other[code] for code, count in Counter(first).items()) / size**2
    return None if chance == 1 else (observed - chance) / (1 - chance)


def agreement_by_level(project: Project) -> list[LevelAgreement]:
    """Between the two blind answers of each double-coded firm. Uncodable counts as a code."""
    answers: dict[int, list[str]] = defaultdict(list)
    double = in_effect(project.decisions.filter(blind=Blind.DOUBLE, outcome__in=ANSWERS))
    for filing, code in double.order_by("pk").values_list("filing", "industry__code"):
        answers[filing].append(code or "")
    pairs, tree, rows = [codes[-2:] for codes in answers.values() if len(codes) > 1], project.scheme.tree, []
    for level in range(1, project.level + 1) if pairs else ():
        first, second = (
            [pair[side] and tree.roll_up(pair[side], level) for pair in pairs] for side in (0, 1)
        )
        tally = Tally(len(pairs), sum(a != b for a, b in zip(first, second, strict=True)))
        rows.append(LevelAgreement(level, tally, kappa(first, second)))
    return rows


def coder_records(project: Project) -> list[CoderRecord]:
    answers, tree = in_effect(project.decisions.filter(outcome__in=ANSWERS)), project.scheme.tree
    verdicts: dict[int, list[bool]] = defaultdict(list)
    judged = answers.filter(filing__assignment__source=Source.ADJUDICATOR).exclude(lane=Lane.SUPERVISORS)
    codes = judged.values_list("coder", "industry__code", "filing__assignment__industry__code")
    for coder, given, settled in codes:
        verdicts[coder].append((given and tree.roll_up(given, project.level)) == settled)
    records = []
    volumes = answers.values_list("coder", "coder__username").annotate(firms=Count("filing", distinct=True))
    for coder, name, firms in volumes.order_by("-firms", "coder__username"):
        latest = answers.filter(coder=coder).order_by("-created_at").values_list("seconds", flat=True)
        times = [each for each in latest[:RECENT_TIMES] if each is not None]
        adjudicated = Tally(len(verdicts[coder]), verdicts[coder].count(False))
        records.append(CoderRecord(name, firms, median(times) if times else None, adjudicated))
    return records


def confused_pairs(project: Project, limit: int = 8) -> list[tuple[str, str, int]]:
    """The model's first suggestion and the code that a person gave instead, commonest first."""
    commonest = project.confusions.filter(firms__gt=0).order_by("-firms", "suggested", "given")
    tree, counted = project.scheme.tree, commonest.values_list("suggested", "given", "firms")[:limit]
    return [
        (f"{model} {tree[model].title}", f"{person} {tree[person].title}", firms)
        for model, person, firms in counted
    ]
