"""A tiny scheme and a generator of firms that any working model can tell apart."""

import random

from classifier import Industry, IndustryTree
from classifier.registry import METHODS

VOCABULARY = {
    "A11": "wheat barley oats harvest grain fields",
    "A12": "apples pears orchard cherries fruit picking",
    "A21": "cattle dairy milk herd pasture calves",
    "B11": "software cloud applications developers subscription platform",
    "B12": "servers hosting datacenter storage backup colocation",
    "B2": "films cinema studio television production actors",
    "C": "banking loans deposits mortgages savings branches",
}
FILLER = ["company", "provides", "customers", "regional", "founded", "services", "offers", "growing"]

# Leaves lie at all three depths, and A22 never has a firm.
TREE = IndustryTree(
    [
        Industry("A", "Farming"),
        Industry("A1", "Crops", "A"),
        Industry("A11", "Grain", "A1", "Growing wheat, barley and oats.", index_entries=("Wheat farming",)),
        Industry("A12", "Fruit", "A1", "Growing apples and pears.", index_entries=("Apple orchards",)),
        Industry("A2", "Animals", "A"),
        Industry("A21", "Cattle", "A2", "Raising cattle for milk.", exclusions=("Growing oats is in A11.",)),
        Industry("A22", "Bees", "A2", "Keeping bees for honey.", examples=("Honey production",)),
        Industry("B", "Information"),
        Industry("B1", "Computing", "B"),
        Industry("B11", "Software", "B1", "Publishing software applications."),
        Industry("B12", "Hosting", "B1", "Hosting servers and storage."),
        Industry("B2", "Film", "B", "Producing films and television."),
        Industry("C", "Banking", None, "Taking deposits and making loans."),
    ]
)

_PARENTS = {"11": None, "12": None, "21": "11", "22": "11", "23": "12", "24": "12", "25": "12"}
FIGURE_1 = IndustryTree(Industry(code, code, parent) for code, parent in _PARENTS.items())
"""The example scheme of the DeepIA paper."""

_VECTORS = {"dimension": 24, "doc2vec_epochs": 40}
_NETWORK = _VECTORS | {"batch_size": 32, "max_epochs": 15, "patience": 5, "learning_rate": 0.005}
# Settings at which each method learns these firms in a moment.
SMALL = dict.fromkeys(METHODS, _NETWORK) | {
    "deepia": {},
    "svm": _VECTORS,
    "hc": _VECTORS,
    "tfidf-svm": {},
    "ngram-svm": {},
    "ulmfit": {
        "dimension": 32,
        "max_words": 13,
        "pretraining_epochs": 2,
        "epochs": 8,
        "learning_rate": 0.03,
    },
}


def firms(count, seed=0, prefix="f"):
    """(firm_id, code, text) for firms spread evenly over the industries."""
    chance = random.Random(f"{prefix}{seed}")
    codes = list(VOCABULARY)
    for number in range(count):
        code = codes[number % len(codes)]
        words = chance.choices(VOCABULARY[code].split(), k=8) + chance.choices(FILLER, k=5)
        chance.shuffle(words)
        yield f"{prefix}{number:04}", code, " ".join(words)
