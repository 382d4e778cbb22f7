"""Which firms a method learns from, and which it is tested on (DeepIA, section 5.1)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from classifier.cases import firm_lottery, period_order
from classifier.errors import ClassifierError
from classifier.text.words import is_placeholder
from classifier.tree import IndustryTree

FOLDS = 5


class Record(NamedTuple):
    """An expert's code for a firm in a period."""

    firm_id: str
    period: str
    code: str
    text: str


class Split(NamedTuple):
    """No firm is on both sides. A test firm has one record, whose code is at the focal level."""

    training: list[Record]
    test: list[Record]


@dataclass(frozen=True)
class Protocol:
    tree: IndustryTree
    level: int
    splits: list[Split]
    description: str
    notes: list[str]

    @property
    def test(self) -> list[Record]:
        """Every test firm, in the order of firm ids, which breaks ties between scores."""
        return sorted(record for split in self.splits for record in split.test)


def plan(
    tree: IndustryTree,
    level: int,
    records: Sequence[Record],
    *,
    train_until: str | None = None,
    folds: int | None = None,
) -> Protocol:
    """Train up to a period and test on the firms new in the next, by default the last.

    With one period, or with ``folds`` given, each firm is tested once, by what was learned from the others.
    """
    focal = set(tree.codes_at(level))
    usable = sorted(record for record in records if not is_placeholder(record.text))
    periods = sorted(sorted({record.period for record in usable}), key=period_order)
    if not usable:
        raise ClassifierError("There is no firm with both a code and a description to evaluate on.")
    if train_until is not None and folds is not None:
        raise ClassifierError("Give either a last period to train on or a number of folds, not both.")
    if train_until is None and (folds is not None or len(periods) == 1):
        splits, description = _by_folds(usable, FOLDS if folds is None else folds)
    else:
        splits, description = _by_period(usable, periods, periods[-2] if train_until is None else train_until)
    judged = []
    for training, test in splits:
        rolled_up = (record._replace(code=tree.roll_up(record.code, level)) for record in test)
        judged.append(Split(training, [record for record in rolled_up if record.code in focal]))
    if not any(split.test for split in judged):
        raise ClassifierError(f"No test firm has a code as deep as level {level}. Evaluate a higher level.")
    left_out = {
        "Rows left out for having no description": len(records) - len(usable),
        f"Test firms left out for a code above level {level}": _tested(splits) - _tested(judged),
        "Test firms with the very text of another firm in training": sum(map(_twins, judged)),
    }
    notes = [f"{cause}: {count:,}." for cause, count in left_out.items() if count]
    return Protocol(tree, level, [split for split in judged if split.test], description, notes)


def _by_period(records: list[Record], periods: list[str], last: str) -> tuple[list[Split], str]:
    if last not in periods[:-1]:
        raise ClassifierError(
            f"Training cannot end with {last}: it must be a period with coded firms, and so must a later one. "
            f"The periods with coded firms are {', '.join(periods)}."
        )
    *earlier, tested = periods[: periods.index(last) + 2]
    training = [record for record in records if record.period in earlier]
    known = {record.firm_id for record in training}
    test = [record for record in records if record.period == tested and record.firm_id not in known]
    if not test:
        raise ClassifierError(f"No coded firm is new in {tested}, so none can be tested. Use folds instead.")
    span = earlier[0] if len(earlier) == 1 else f"{earlier[0]} to {last}"
    return [
        Split(training, test)
    ], f"Trained on {span} ({len(known):,} firms), tested on the firms new in {tested}"


def _by_folds(records: list[Record], folds: int) -> tuple[list[Split], str]:
    latest = {each.firm_id: each for each in sorted(records, key=lambda each: period_order(each.period))}
    if not 2 <= folds <= len(latest):
        raise ClassifierError(
            f"{folds} folds cannot be made: give from 2 to the number of coded firms, {len(latest):,}."
        )
    firms = sorted(latest)
    drawn = [firms[place] for place in np.argsort(firm_lottery(f"fold {firm}" for firm in firms))]
    splits = []
    for fold in range(folds):
        tested = set(drawn[fold::folds])
        training = [record for record in records if record.firm_id not in tested]
        splits.append(Split(training, [latest[firm] for firm in sorted(tested)]))
    return splits, f"{folds} folds grouped by firm, each firm tested once on its latest text"


def _tested(splits: list[Split]) -> int:
    return sum(len(split.test) for split in splits)


def _twins(split: Split) -> int:
    texts = {record.text for record in split.training}
    return sum(record.text in texts for record in split.test)
