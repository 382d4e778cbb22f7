"""Fit the general weights of the "describes no business" outcome: ``python -m benchmarks.no_business``.

Run it after changing the index's data files, or how a text is read. It needs no real data.
"""

import random
from collections.abc import Iterator

import numpy as np
from safetensors.numpy import save_file

from benchmarks.panels import with_typos
from classifier.index.files import example_texts, listings
from classifier.no_business import GENERAL_WEIGHTS, features, fit_weights, no_business_examples


def variations(entries: list[str]) -> Iterator[str]:
    """A description is still one when it is misspelt, denies something, or comes with a clerk's note."""
    chance, notes = random.Random(0), example_texts("no_business")
    phrases = [entry for entry in entries if entry.islower()]
    yield from (with_typos(entry, chance) for entry in chance.sample(entries, 10_000))
    for _ in range(1000):
        note, (entry, denied) = chance.choice(notes), chance.sample(phrases, 2)
        yield f"{note}. {entry}"
        yield chance.choice(
            [f"Formerly {denied}; now {entry}", f"{entry}, not {denied}", f"No {denied}. {entry}"]
        )


def main() -> None:
    editions = (listings(edition).values() for edition in ("naics2022", "isic4"))
    entries = {entry for edition in editions for listing in edition for entry in listing.entries}
    business = features([*sorted(entries), *example_texts("business"), *variations(sorted(entries))])
    none = no_business_examples()
    weights = fit_weights(none, np.ones(none.shape[0]), business, np.zeros(business.shape[1]))
    save_file({"weights": weights.astype(np.float16)}, GENERAL_WEIGHTS)


if __name__ == "__main__":
    main()
