"""Accuracy in hard conditions: ``python -m benchmarks.accuracy [--methods A,B] [--seeds N] [TASK...]``."""

import argparse
import random
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from sklearn.model_selection import GroupKFold

from benchmarks.data import Row, read_panel
from benchmarks.methods import PEER, Ranker, Suggestions, measure, print_header, print_row, suggest, train
from benchmarks.panels import (
    is_design_firm,
    latest,
    naics_split,
    namesakes_removed,
    sic_tree,
    ten_ks,
    ten_ks_by_naics,
    write_in,
)
from classifier import IndustryTree


class Result(NamedTuple):
    name: str
    rows: int
    figures: dict[str, float]


def score(name: str, model: Ranker, tree: IndustryTree, level: int, rows: list[Row]) -> Result:
    return Result(name, len(rows), measure(tree, level, rows, suggest(model, rows)))


def unlike(method: str, seed: int) -> Iterator[Result]:
    tree, training, test = naics_split()
    model = train(method, tree, 3, training, seed)
    short = [row._replace(text=write_in(row.text)) for row in test]
    yield score("NAICS level 3, six words of each text", model, tree, 3, short)
    filings = namesakes_removed(ten_ks_by_naics(), training)
    yield score("NAICS level 3, 10-Ks after learning from summaries", model, tree, 3, filings)


def sic(method: str, seed: int) -> Iterator[Result]:
    tree, rows = sic_tree(), ten_ks()
    scored: list[Row] = []
    suggestions: Suggestions = []
    for training, test in GroupKFold(5).split(rows, groups=[row.firm_id for row in rows]):
        model = train(method, tree, 2, [rows[i] for i in training], seed)
        scored += [rows[i] for i in test]
        suggestions += suggest(model, [rows[i] for i in test])
    yield Result("10-Ks, two-digit SIC", len(scored), measure(tree, 2, scored, suggestions))
    others = [i for i, row in enumerate(scored) if not is_design_firm(row)]
    figures = measure(tree, 2, [scored[i] for i in others], [suggestions[i] for i in others])
    yield Result("10-Ks, the filers that no choice was made on", len(others), figures)


def cold(method: str, seed: int) -> Iterator[Result]:
    if method != "deepia":
        return
    tree, _, test = naics_split()
    model = train(method, tree, 3, [], seed)
    yield score(
        "Cold start, NAICS level 3, all firms", model, tree, 3, latest(read_panel("naics2017_summaries"))
    )
    yield score("Cold start, NAICS level 3", model, tree, 3, test)


def curve(method: str, seed: int) -> Iterator[Result]:
    if method != "deepia":
        return
    tree, training, test = naics_split()
    firms = latest(training)
    random.Random(seed).shuffle(firms)
    for size in (1, 5, 50, 500):
        model = train(method, tree, 3, firms[:size], seed)
        yield score(f"NAICS level 3, {size} coded", model, tree, 3, test)


TASKS: dict[str, Callable[[str, int], Iterator[Result]]] = {
    task.__name__: task for task in (sic, unlike, cold, curve)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tasks", nargs="*", metavar="TASK", help=f"any of {', '.join(TASKS)}; all by default")
    parser.add_argument("--methods", default=f"{PEER},deepia", help="peer, deepia or deepia-paper")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    if unknown := set(options.tasks) - set(TASKS):
        parser.error(f"there is no task named {', '.join(sorted(unknown))}")
    print_header("task", "rows", "method", "accuracy", "macro-F1", "macro-F1, all", "at 60%", "top 5", "ECE")
    for task in options.tasks or TASKS:
        for method in options.methods.split(","):
            runs = defaultdict(list)
            # The peer's problem is convex, so it has one answer whatever the seed.
            for seed in range(1 if method == PEER else options.seeds):
                for name, rows, figures in TASKS[task](method, seed):
                    runs[name, rows].append(list(figures.values()))
            for (name, rows), values in runs.items():
                print_row([name, f"{rows:,}", method, *np.mean(values, axis=0)])


if __name__ == "__main__":
    main()
