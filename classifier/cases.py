"""Assignment cases: the firms, periods, texts and codes that a model learns from (DeepIA, equation 1)."""

import re
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from hashlib import blake2b
from typing import Self

import numpy as np
from numpy.typing import NDArray

from classifier.errors import ClassifierError
from classifier.tree import IndustryTree

MIN_NEW_FIRMS = 20


def period_order(name: str) -> list[str | int]:
    """A sort key that reads digits as numbers, so that ``2021-9`` comes before ``2021-10``."""
    parts = re.split(r"([0-9]+)", name)
    return [int(part) if place % 2 else part.casefold() for place, part in enumerate(parts)]


def as_texts(texts: Iterable[str]) -> list[str]:
    if isinstance(texts, str):
        raise ClassifierError("Give a list of texts, not one string.")
    texts = list(texts)
    for row, text in enumerate(texts):
        if not isinstance(text, str):
            raise ClassifierError(f"Text {row} is {text!r}, not a string.")
    return texts


def as_names(names: Iterable[str] | None, count: int) -> list[str]:
    """A name for each of so many texts. Without any, all are empty."""
    names = [""] * count if names is None else as_texts(names)
    if len(names) != count:
        raise ClassifierError(f"There are {count} texts but {len(names)} names.")
    return names


def firm_sample_keys(firm_ids: Iterable[str]) -> NDArray[np.float64]:
    """A fixed pseudo-random number in [0, 1) for each firm, so that model versions hold out the same firms."""
    digests = (blake2b(firm.encode(), digest_size=6).digest() for firm in firm_ids)
    return np.array([int.from_bytes(digest) / 2**48 for digest in digests])


@dataclass(frozen=True)
class Cases:
    """One row for each firm and period.

    Attributes:
        nodes: (cases,) positions in the tree, at whatever depth the code was given.
        periods: (cases,) positions in ``period_names``, which run from the earliest.
    """

    texts: list[str]
    nodes: NDArray[np.intp]
    firm_ids: NDArray[np.object_]
    periods: NDArray[np.intp]
    period_names: tuple[str, ...]
    names: list[str]

    @classmethod
    def build(
        cls,
        tree: IndustryTree,
        texts: Iterable[str],
        codes: Iterable[str],
        firm_ids: Iterable[str] | None = None,
        periods: Iterable[str | int] | None = None,
        names: Iterable[str] | None = None,
    ) -> Self:
        """Without ``firm_ids``, each distinct text is a firm. Without ``periods``, all rows share one period."""
        texts = as_texts(texts)
        nodes = [tree.position(code) for code in codes]
        if firm_ids is None:
            first_row: dict[str, int] = {}
            firms = [str(first_row.setdefault(text, row)) for row, text in enumerate(texts)]
        else:
            firms = [str(firm) for firm in firm_ids]
        labels = ["1"] * len(texts) if periods is None else [str(period) for period in periods]
        for name, column in (("codes", nodes), ("firm ids", firms), ("periods", labels)):
            if len(column) != len(texts):
                raise ClassifierError(f"There are {len(texts)} texts but {len(column)} {name}.")
        period_names = sorted(sorted(set(labels)), key=period_order)
        places = {name: place for place, name in enumerate(period_names)}
        return cls(
            texts,
            np.array(nodes, dtype=np.intp),
            np.array(firms, dtype=object),
            np.array([places[label] for label in labels], dtype=np.intp),
            tuple(period_names),
            as_names(names, len(texts)),
        )

    def __len__(self) -> int:
        return len(self.texts)

    @property
    def key(self) -> Hashable:
        return tuple(zip(self.firm_ids, self.periods, self.nodes, self.texts, strict=True))

    def targets(self, tree: IndustryTree, level: int) -> NDArray[np.intp]:
        """(cases,) the position of each code, rolled up to a level if it is deeper."""
        return tree.paths[self.nodes, np.minimum(tree.levels[self.nodes], level) - 1]

    def take(self, rows: NDArray[np.intp]) -> "Cases":
        texts, names = ([column[row] for row in rows] for column in (self.texts, self.names))
        return Cases(
            texts, self.nodes[rows], self.firm_ids[rows], self.periods[rows], self.period_names, names
        )

    def latest_rows(self) -> NDArray[np.intp]:
        """The row of each firm's last period."""
        latest = {self.firm_ids[row]: row for row in np.argsort(self.periods, kind="stable")}
        return np.sort(np.fromiter(latest.values(), dtype=np.intp))

    def validation_split(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Rows to train on, and one row for each held-out firm. No firm is on both sides.

        As in the paper, we hold out the firms that are new in the last period. If they are too few to measure on,
        or are more than half of all firms, we hold out a fifth of the firms instead.
        """
        latest = self.latest_rows()
        known = set(self.firm_ids[self.periods < len(self.period_names) - 1])
        held = latest[[firm not in known for firm in self.firm_ids[latest]]]
        if not MIN_NEW_FIRMS <= len(held) <= len(latest) / 2:
            held = latest[firm_sample_keys(self.firm_ids[latest]) < 0.2]
        if len(held) == len(latest):
            held = held[:0]
        held_firms = set(self.firm_ids[held])
        return np.flatnonzero([firm not in held_firms for firm in self.firm_ids]), held
