"""The short texts that a model knows for each industry: the scheme's own, and the built-in index's."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from classifier.deepia.evidence.scheme import IndexEntry
from classifier.index.matching import built_in_index
from classifier.tree import IndustryTree

Entries = Sequence[Sequence[str]]
"""(code, text) pairs."""


class EverydayIndex(NamedTuple):
    """Entries sorted by node, and (industries,) the firms expected at each node itself."""

    entries: list[IndexEntry]
    expected_firms: NDArray[np.float64]


def edited(tree: IndustryTree, added: Entries, removed: Entries) -> IndustryTree:
    """The tree with entries added to and removed from its own index."""
    if not (added or removed):
        return tree
    unwanted, extra = {tuple(each) for each in removed}, _by_node(tree, added)

    def kept(code: str, texts: Iterable[str]) -> tuple[str, ...]:
        return tuple(text for text in texts if (code, text) not in unwanted)

    return IndustryTree(
        replace(
            each,
            examples=kept(each.code, each.examples),
            index_entries=kept(each.code, (*each.index_entries, *extra[node])),
        )
        for node, each in enumerate(tree)
    )


def everyday_index(
    tree: IndustryTree, built_in: bool = True, added: Entries = (), removed: Entries = ()
) -> EverydayIndex:
    listings, unwanted = built_in_index(tree) if built_in else {}, {tuple(each) for each in removed}
    expected, extra, entries = np.zeros(len(tree)), _by_node(tree, added if listings else []), []
    for node, code in enumerate(tree.codes):
        texts, expected[node] = listings.get(code, ((), 0))
        # The user's entries count here too, but are shown with the scheme's own, as they are not model-written.
        listed = dict.fromkeys(texts, True) | dict.fromkeys(extra[node], False)
        entries += [IndexEntry(node, *entry) for entry in listed.items() if (code, entry[0]) not in unwanted]
    return EverydayIndex(entries, expected)


def _by_node(tree: IndustryTree, entries: Entries) -> list[list[str]]:
    texts: list[list[str]] = [[] for _ in tree]
    for code, text in entries:
        texts[tree.position(code)].append(text)
    return texts
