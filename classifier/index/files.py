"""Reading the index's data files, which are sorted and have tabs between their columns."""

from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

FOLDER = Path(__file__).with_name("data")
# Sizes run from 1 (very rare) to 5 (very common), and each stands for this many times the firms of the one before.
TIMES_PER_SIZE = 5


class Listing(NamedTuple):
    """An industry's entries, and a guess at its number of firms that has a meaning only beside the others'."""

    entries: tuple[str, ...]
    firms: int

    def joined(self, other: "Listing") -> "Listing":
        return Listing(tuple(dict.fromkeys(self.entries + other.entries)), self.firms + other.firms)


@cache
def listed_codes(edition: str) -> frozenset[str]:
    return frozenset(
        row[1] for name in ("sizes", "same_industries") for row in _rows(name) if row[0] == edition
    )


@cache
def listings(edition: str) -> dict[str, Listing]:
    """What was written for each of an edition's codes, and for the same industries elsewhere."""
    found = _written(edition)
    own = set(found)
    for name, code, other, other_code in _rows("same_industries"):
        if name == edition:
            # NACE and ISIC share both ways, so each takes only what was written for the other.
            listing = (_written_once if {edition, other} == {"nace2", "isic4"} else listings)(other)[
                other_code
            ]
            listing = listing._replace(firms=0) if code in own else listing
            found[code] = found.get(code, Listing((), 0)).joined(listing)
    return found


def example_texts(name: Literal["business", "no_business"]) -> list[str]:
    """Informal and foreign descriptions, or what people and programs write in place of a description."""
    return [text for (text,) in _read(name)]


def _written(edition: str) -> dict[str, Listing]:
    entries = defaultdict(list)
    for code, entry in _read(edition):
        entries[code].append(entry)
    return {
        code: Listing(tuple(entries[code]), TIMES_PER_SIZE ** int(size))
        for name, code, size in _rows("sizes")
        if name == edition
    }


def _read(name: str) -> list[list[str]]:
    return [line.split("\t") for line in (FOLDER / f"{name}.tsv").read_text(encoding="utf-8").splitlines()]


_rows, _written_once = cache(_read), cache(_written)
