"""The industry tree of a scheme (DeepIA, section 3)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from classifier.errors import TreeError

ROOT = -1


@dataclass(frozen=True)
class Industry:
    """One node of a scheme. A top-level industry has no parent."""

    code: str
    title: str
    parent: str | None = None
    definition: str = ""
    examples: tuple[str, ...] = ()
    index_entries: tuple[str, ...] = ()
    exclusions: tuple[str, ...] = ()


class IndustryTree:
    """Industries numbered level by level, with siblings side by side in code order.

    Levels count from 1, and leaves may lie at different depths. The root is not a node.

    Attributes:
        parents: (industries,) the position of each parent, or ``ROOT``.
        levels: (industries,) the level of each industry.
        paths: (industries, depth) each industry's ancestors from the top and itself, then ``ROOT``.
        is_leaf: (industries,)
    """

    def __init__(self, industries: Iterable[Industry]) -> None:
        self.industries = _by_level(list(industries))
        self.codes = tuple(industry.code for industry in self.industries)
        self._positions = {code: position for position, code in enumerate(self.codes)}
        self.parents = np.array(
            [ROOT if each.parent is None else self._positions[each.parent] for each in self.industries]
        )
        paths: list[list[int]] = []
        for position, parent in enumerate(self.parents):
            paths.append([position] if parent == ROOT else [*paths[parent], position])
        self.levels = np.array([len(path) for path in paths])
        self.depth = int(self.levels[-1])
        self.paths = np.array([path + [ROOT] * (self.depth - len(path)) for path in paths])
        self.is_leaf = ~np.isin(np.arange(len(paths)), self.parents)

    def __len__(self) -> int:
        return len(self.industries)

    def __iter__(self) -> Iterator[Industry]:
        return iter(self.industries)

    def __contains__(self, code: object) -> bool:
        return code in self._positions

    def __getitem__(self, code: str) -> Industry:
        return self.industries[self.position(code)]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, IndustryTree) and self.industries == other.industries

    def __hash__(self) -> int:
        return hash(self.codes)

    def __repr__(self) -> str:
        return f"<IndustryTree {'/'.join(str(n) for n in np.bincount(self.levels)[1:])}>"

    def position(self, code: str) -> int:
        try:
            return self._positions[code]
        except KeyError:
            raise TreeError(f"{code!r} is not a code of this scheme.") from None

    def level(self, code: str) -> int:
        return int(self.levels[self.position(code)])

    def span(self, level: int) -> slice:
        """The positions of the industries at exactly this level."""
        if not 1 <= level <= self.depth:
            raise TreeError(
                f"Level {level} is not in this scheme, whose levels are 1 to {self.depth}. "
                f"A level is not a number of digits: {self.codes[-1]} is at level {self.depth}."
            )
        start, stop = np.searchsorted(self.levels, [level, level + 1])
        return slice(int(start), int(stop))

    def frontier(self, level: int) -> NDArray[np.intp]:
        """Positions of the industries that a firm can have at a level: those on it, and any leaves above it."""
        span = self.span(level)
        return np.concatenate([np.flatnonzero(self.is_leaf[: span.start]), np.arange(span.start, span.stop)])

    def codes_at(self, level: int) -> list[str]:
        """The codes of the frontier at a level."""
        return [self.codes[position] for position in self.frontier(level)]

    def ancestors(self, code: str) -> list[str]:
        """Codes from the top level down to the parent."""
        return [self.codes[i] for i in self.paths[self.position(code), : self.level(code) - 1]]

    def children(self, code: str | None) -> list[str]:
        """Codes one level down; the top level for ``None``."""
        parent = ROOT if code is None else self.position(code)
        return [self.codes[i] for i in np.flatnonzero(self.parents == parent)]

    def descendants(self, code: str) -> list[str]:
        below = np.flatnonzero(self.paths[:, self.level(code) - 1] == self.position(code))
        return [self.codes[i] for i in below[1:]]

    def roll_up(self, code: str, level: int) -> str:
        """The ancestor at a level, or the code itself if it lies no deeper."""
        self.span(level)
        return self.codes[self.paths[self.position(code), min(level, self.level(code)) - 1]]

    def distance(self, first: str, second: str) -> int:
        """The number of edges between two industries."""
        return len({*self.ancestors(first), first} ^ {*self.ancestors(second), second})


def _by_level(industries: list[Industry]) -> tuple[Industry, ...]:
    """Order industries breadth first, or say why they are not a tree."""
    if not industries:
        raise TreeError("A scheme needs at least one industry.")
    codes: set[str] = set()
    for industry in industries:
        if not isinstance(industry.code, str) or not industry.code:
            raise TreeError(f"A code must be a non-empty string, not {industry.code!r}.")
        if industry.code in codes:
            raise TreeError(f"Code {industry.code} occurs twice.")
        codes.add(industry.code)
    children: dict[str | None, list[Industry]] = defaultdict(list)
    for industry in sorted(industries, key=lambda each: each.code):
        if industry.parent is not None and industry.parent not in codes:
            raise TreeError(f"{industry.code} has the parent {industry.parent}, which is not in the scheme.")
        children[industry.parent].append(industry)
    ordered: list[Industry] = []
    level = children[None]
    while level:
        ordered += level
        level = [child for parent in level for child in children[parent.code]]
    if unreached := sorted(codes - {industry.code for industry in ordered}):
        raise TreeError(f"These codes are in or under a cycle of parents: {', '.join(unreached[:10])}.")
    return tuple(ordered)
