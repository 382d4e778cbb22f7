"""Which firms a method learns from, and which it is tested on (DeepIA, section 5.1)."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from classifier.cases import firm_sample_keys, period_order
from classifier.errors import ClassifierError
from classifier.text.words import is_placeholder
from classifier.tree import IndustryTree

FOLDS = 5
FEW_FIRMS = 100


class CodedFirm(NamedTuple):
    """An expert's code for a firm in a period."""

    firm_id: str
    period: str
    code: str
    text: str
    name: str = ""


class Split(NamedTuple):
    """No firm is on both sides. A test firm has one record, whose code is at the focal level."""

    training: list[CodedFirm]
    test: list[CodedFirm]


@dataclass(frozen=True)
class SplitPlan:
    tree: IndustryTree
    level: int
    splits: list[Split]
    description: str
    notes: list[str]

    @property
    def test(self) -> list[CodedFirm]:
        """Every test firm, in the order of firm ids, which breaks ties between scores."""
        return sorted(record for split in self.splits for record in split.test)


def plan(
    tree: IndustryTree,
    level: int,
    records: Sequence[CodedFirm],
    *,
    train_until: str | None = None,
    folds: int | None = None,
    min_new_firms: int = 1,
) -> SplitPlan:
    """Split the firms: train up to a period, and test on the firms that are new in the next one.

    By default we test on the last period that has ``min_new_firms``. If there is none, or if ``folds`` is given, we
    cross-validate, so each firm is tested once.
    """
    focal = set(tree.codes_at(level))
    usable = sorted(record for record in records if not is_placeholder(record.text))
    periods = sorted(sorted({record.period for record in usable}), key=period_order)
    if not usable:
        raise ClassifierError("There is no firm with both a code and a description to evaluate on.")
    if train_until is not None and folds is not None:
        raise ClassifierError("Give either a last period to train on or a number of folds, not both.")
    notes = []
    if train_until is None and folds is None:
        train_until, passed_over = _last_to_train_on(usable, periods, min_new_firms)
        if passed_over:
            notes.append(f"Periods with too few new coded firms to test on: {', '.join(passed_over)}.")
    if train_until is None:
        splits, description = _by_folds(usable, FOLDS if folds is None else folds)
    else:
        splits, description = _by_period(usable, periods, train_until)
    at_level = []
    for training, test in splits:
        rolled_up = (record._replace(code=tree.roll_up(record.code, level)) for record in test)
        at_level.append(Split(training, [record for record in rolled_up if record.code in focal]))
    if not any(split.test for split in at_level):
        raise ClassifierError(f"No test firm has a code as deep as level {level}. Evaluate a higher level.")
    left_out = {
        "Rows left out for having no description": len(records) - len(usable),
        f"Test firms left out for a code broader than level {level}": _tested(splits) - _tested(at_level),
        "Test firms with the same text as a firm in training": sum(map(_duplicate_texts, at_level)),
    }
    notes += [f"{cause}: {count:,}." for cause, count in left_out.items() if count]
    if _tested(at_level) < FEW_FIRMS:
        notes.append(f"With under {FEW_FIRMS} test firms, every figure is only a rough estimate.")
    return SplitPlan(tree, level, [split for split in at_level if split.test], description, notes)


def _last_to_train_on(
    records: list[CodedFirm], periods: list[str], min_new_firms: int
) -> tuple[str | None, list[str]]:
    """Return the last period to train on, and the periods skipped for having too few new firms to test."""
    latest_first = sorted(records, key=lambda each: period_order(each.period), reverse=True)
    new = Counter({each.firm_id: each.period for each in latest_first}.values())
    tested = max((place for place, period in enumerate(periods) if new[period] >= min_new_firms), default=0)
    return periods[tested - 1] if tested else None, periods[tested + 1 :]


def _by_period(records: list[CodedFirm], periods: list[str], last: str) -> tuple[list[Split], str]:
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
        raise ClassifierError(
            f"No coded firm is new in {tested}, so none can be tested. Train until an earlier period, or use folds."
        )
    span = earlier[0] if len(earlier) == 1 else f"{earlier[0]} to {last}"
    description = f"Trained on {span} ({len(known):,} firms), tested on the firms new in {tested}"
    return [Split(training, test)], description


def _by_folds(records: list[CodedFirm], folds: int) -> tuple[list[Split], str]:
    latest = {each.firm_id: each for each in sorted(records, key=lambda each: period_order(each.period))}
    if not 2 <= folds <= len(latest):
        raise ClassifierError(
            f"{folds} folds cannot be made: give from 2 to the number of coded firms, {len(latest):,}."
        )
    firms = sorted(latest)
    drawn = [firms[place] for place in np.argsort(firm_sample_keys(f"fold {firm}" for firm in firms))]
    splits = []
    for fold in range(folds):
        tested = set(drawn[fold::folds])
        training = [record for record in records if record.firm_id not in tested]
        splits.append(Split(training, [latest[firm] for firm in sorted(tested)]))
    return splits, f"{folds} folds grouped by firm, each firm tested once on its latest text"


def _tested(splits: list[Split]) -> int:
    return sum(len(split.test) for split in splits)


def _duplicate_texts(split: Split) -> int:
    texts = {record.text for record in split.training}
    return sum(record.text in texts for record in split.test)
