"""Fit the default model's prior weights: ``python -m benchmarks.priors`` rewrites priors.csv.

Small projects are simulated on every scheme, from no coded firm to a thousand, and the weights that suit
them all are kept. No firm that any benchmark tests on takes part, under any panel's id.
"""

import csv
import random
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from benchmarks.data import Row
from benchmarks.panels import (
    REGISTERS,
    gics_split,
    is_design_firm,
    latest,
    naics_split,
    namesakes_removed,
    register_split,
    sic_tree,
    ten_ks,
    titles_only,
    write_in,
)
from classifier import IndustryTree
from classifier.cases import Cases
from classifier.deepia import priors
from classifier.deepia.activities import everyday_index
from classifier.deepia.combiner import Choices, Quadratic, newton
from classifier.deepia.features import FeatureExtractor
from classifier.deepia.latest_cases import latest_cases
from classifier.deepia.model import SOURCES, TEXTS_AT_ONCE
from classifier.text.reader import Reader

PENALTY = 1.0


def untested(rows: list[Row]) -> list[Row]:
    tested = [*naics_split().test, *gics_split().test, *(row for row in ten_ks() if not is_design_firm(row))]
    return namesakes_removed(latest(rows), tested)


def distinct(rows: list[Row]) -> list[Row]:
    return list({row.text: row for row in rows}.values())


def projects() -> Iterator[tuple[IndustryTree, list[Row], list[Row]]]:
    """A scheme, its coded firms, and the firms to be scored."""
    chance = random.Random(0)
    naics, gics = untested(naics_split().training), untested(gics_split().training)
    filers = untested([row for row in ten_ks() if is_design_firm(row)])
    chance.shuffle(naics)
    short = [row._replace(text=write_in(row.text)) for row in naics]
    register, write_ins, names, korean = (register_split(name) for name in REGISTERS)
    for tree, rows, sizes, scored in (
        (naics_split().tree, naics, (0, 0, 0, 5, 20, 80, 300, 1000), 500),
        (titles_only(naics_split().tree), naics, (0, 5, 20, 80, 300), 300),
        (naics_split().tree, short, (0, 20, 300), 300),
        (gics_split().tree, gics, (0, 5, 20, 80, 300, 1000), 400),
        (sic_tree(), filers, (0, 20, 80, 130, 130, 130), 200),
        (register.tree, distinct(register.training), (0, 0, 20, 300, 1000), 400),
        (write_ins.tree, distinct(write_ins.training), (0, 20, 250), 300),
        (titles_only(write_ins.tree), distinct(write_ins.training), (0, 80), 400),
        (titles_only(names.tree), distinct(names.training), (0, 0, 20, 300, 1000), 400),
        (korean.tree, distinct(korean.training), (0, 80, 800), 300),
    ):
        for size in sizes:
            shuffled = chance.sample(rows, len(rows))
            yield tree, shuffled[:size], shuffled[size : size + scored]
    for size in (300, 1000):
        yield naics_split().tree, naics[:size], short[size : size + 500]


def names_of(rows: list[Row]) -> list[str]:
    return ["" if row.name == row.text else row.name for row in rows]


def simulate(tree: IndustryTree, coded: list[Row], scored: list[Row]) -> tuple[list[str], Choices]:
    """The scored firms' choices, with a cold and a warm copy of each feature."""
    texts, codes = [row.text for row in coded], [row.code for row in coded]
    firms, recency = latest_cases(Cases.build(tree, texts, codes, names=names_of(coded)))
    extractor = FeatureExtractor(tree, SOURCES, Reader(), everyday_index(tree))
    extractor.fit(firms, recency, 0, lambda done, stage: None)
    parts = []
    for start in range(0, len(scored), TEXTS_AT_ONCE):
        rows = scored[start : start + TEXTS_AT_ONCE]
        features = extractor.features(extractor.query([row.text for row in rows], names_of(rows)))
        nodes = np.array([tree.position(row.code) for row in rows])
        parts.append(
            Choices.along_paths(
                extractor.hierarchy, features, nodes, np.arange(len(rows)), np.ones(len(rows))
            )
        )
    choices, trained_share = Choices.join(parts), priors.trained_share(len(coded))
    both = np.hstack([(1 - trained_share) * choices.features, trained_share * choices.features])
    return extractor.measures, replace(choices, features=both)


def fit(choices: Choices) -> NDArray[np.float64]:
    def objective(weights: NDArray[np.float64]) -> Quadratic:
        loss, gradient, hessian = choices.loss(weights)
        pull = PENALTY * weights
        return loss + float(pull @ weights) / 2, gradient + pull, hessian + PENALTY * np.eye(len(weights))

    return newton(objective, np.zeros(choices.features.shape[1]))


def main() -> None:
    simulated = [simulate(*project) for project in projects()]
    weights = fit(Choices.join([choices for _, choices in simulated])).reshape(len(priors.COLUMNS), -1)
    with priors.PATH.open("w", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["measure", *priors.COLUMNS])
        table.writerows([name, *row] for name, row in zip(simulated[0][0], weights.T.round(2), strict=True))


if __name__ == "__main__":
    main()
