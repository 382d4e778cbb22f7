"""The measures' default weights, used until a project has enough coded firms. ``benchmarks.priors`` fits them."""

import csv
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

PATH = Path(__file__).with_name("priors.csv")
COLUMNS = ("cold", "cold_root", "warm", "warm_root")
HALFWAY_FIRMS = 50
# We cannot know how good the user's encoder is, so its weights start small.
ENCODER = {"encoder.profile": [2.0, 0.0, 1.0, 0.0], "encoder.regression": [0.0, 0.0, 0.0, 0.5]}


def trained_share(firms: int) -> float:
    """How far to move from the cold weights (for no coded firms) to the warm ones (for many), from 0 to 1."""
    return firms / (firms + HALFWAY_FIRMS)


def prior_weights(measures: list[str], firms: int) -> NDArray[np.float64]:
    """(2 × measures,) in the order of ``combiner.expand``."""
    table = _table() | ENCODER
    cold, warm = np.array([table[measure] for measure in measures]).T.reshape(2, -1)
    return cold + trained_share(firms) * (warm - cold)


@cache
def _table() -> dict[str, list[float]]:
    with PATH.open(newline="") as file:
        return {row["measure"]: [float(row[column]) for column in COLUMNS] for row in csv.DictReader(file)}
