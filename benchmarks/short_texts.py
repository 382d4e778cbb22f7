"""Short and messy texts: ``python -m benchmarks.short_texts [SET...]``.

For each set, it measures the default model with no coded firm and trained, beside ``ngram-svm``. It then adds
typos to the test texts, and mixes in 100 model-written texts that describe no business.
"""

import argparse
import random
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.data import Row
from benchmarks.methods import Ranker, fit_rows, measure, print_header, print_row, suggest, train
from benchmarks.panels import (
    REGISTERS,
    Split,
    gics_split,
    naics_split,
    register_split,
    titles_only,
    with_typos,
)
from classifier import DeepIA
from classifier.base import NO_BUSINESS, IndustryClassifier
from reviewer.scoring.answers import answers

SETS = {"naics2017_summaries": 3, "gics2018_summaries": 4} | REGISTERS
# Written apart from the examples that the model learns from, and never used to choose a setting.
NO_BUSINESS_TEXTS = Path(__file__).with_name("no_business_test.txt")
RATE = 0.9


def split_of(name: str) -> Split:
    if name in REGISTERS:
        return register_split(name)
    return naics_split() if name.startswith("naics") else gics_split()


def accepted_without_business(model: IndustryClassifier, real: Sequence[Row]) -> int:
    """How many of the texts that describe no business are accepted, in one batch with the real firms."""
    none = NO_BUSINESS_TEXTS.read_text(encoding="utf-8").splitlines()
    texts, names = none + [row.text for row in real], [""] * len(none) + [row.name for row in real]
    found = answers(model, texts, names, 1)
    scores = np.array([each.suggestions[0][1] if each.suggestions else 0 for each in found])
    top = np.argsort(-scores, kind="stable")[: int(RATE * len(found))]
    return sum(not found[row].no_business for row in top if row < len(none))


def figures(name: str) -> list[object]:
    (tree, training, test), level, chance = split_of(name), SETS[name], random.Random(0)

    def accuracy(model: Ranker, rows: list[Row] = test) -> float:
        return measure(tree, level, rows, suggest(model, rows))["accuracy"]

    # The other schemes are as they are built in.
    cold = fit_rows(DeepIA(titles_only(tree) if name.startswith("naics") else tree, level), [])
    model, peer = fit_rows(DeepIA(tree, level), training), train("ngram-svm", tree, level, training)
    typos = [row._replace(text=with_typos(row.text, chance)) for row in test]
    # Where the text is the name, the name must not give the right spelling away.
    typos = [
        new._replace(name=new.text) if old.name == old.text else new
        for old, new in zip(test, typos, strict=True)
    ]
    accuracies = [
        accuracy(cold),
        accuracy(peer),
        accuracy(model),
        accuracy(peer, typos),
        accuracy(model, typos),
    ]
    mistaken = [np.mean(each.no_business(row.text for row in test) >= NO_BUSINESS) for each in (cold, model)]
    accepted = [accepted_without_business(each, test) for each in (cold, model)]
    return [f"`{name}`", f"{len(test):,}", *accuracies, *accepted, *(f"{share:.1%}" for share in mistaken)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", metavar="SET", help=f"any of {', '.join(SETS)}; all by default")
    names = parser.parse_args().sets or list(SETS)
    if unknown := set(names) - set(SETS):
        parser.error(f"there is no set named {', '.join(sorted(unknown))}")
    print_header(
        *("set", "test firms", "no coded firm", "ngram-svm", "deepia", "with typos: ngram-svm", "deepia"),
        *("non-answers accepted: no coded firm", "trained", "real texts flagged: no coded firm", "trained"),
    )
    for name in names:
        print_row(figures(name))


if __name__ == "__main__":
    main()
