"""What a scheme says about each of its industries, as texts to match."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from classifier.tree import IndustryTree

# "Except ..." describes what the industry is not, and stock phrases are the same in every definition.
_BOILERPLATE = re.compile(
    r"\((?:except|excluding)[^)]*\)|, except [^,;.]*|\b(?:exclud(?:es|ing)|not classified in) [^.]*"
    r"|this (?:U\.S\. )?(?:industry group|industry|subsector|sector) comprises"
    r"|establishments|primarily engaged in",
    re.IGNORECASE,
)
_SENTENCE_END = re.compile(r"(?<!U\.S)\.\s+(?=[A-Z])|\n")
_CLAUSE_END = re.compile(r"[;:] |\(\d+\)")
_ELSEWHERE = re.compile(r"\b(?:are|is) classified in\b")
_REFERENCE = re.compile(_ELSEWHERE.pattern + r"\D{0,80}(\d[\d.-]*\d)")


class IndexEntry(NamedTuple):
    """One activity of an industry. ``listed`` is true if it comes from the industry's index or examples."""

    node: int
    text: str
    listed: bool


def strip_boilerplate(text: str) -> str:
    return _BOILERPLATE.sub("", text)


def entries(tree: IndustryTree) -> list[IndexEntry]:
    """Collect index entries, examples, titles, clauses of definitions, and other industries' cross-references."""
    found: dict[int, dict[str, bool]] = defaultdict(dict)
    for node, industry in enumerate(tree):
        if tree.is_leaf[node]:
            found[node] |= dict.fromkeys([industry.title, *_clauses(industry.definition)], False)
        found[node] |= dict.fromkeys((*industry.index_entries, *industry.examples), True)
        for sentence in (*industry.exclusions, *_SENTENCE_END.split(industry.definition)):
            pieces = _REFERENCE.split(sentence)
            for activity, code in zip(pieces[::2], pieces[1::2], strict=False):
                if code in tree:
                    found[tree.position(code)].setdefault(activity, False)
    return [IndexEntry(node, *entry) for node in sorted(found) for entry in found[node].items()]


def profiles(
    tree: IndustryTree, scheme_entries: list[IndexEntry], everyday: Sequence[IndexEntry] = ()
) -> list[str]:
    """Build each leaf's profile: one text with its title, its ancestors' titles and all its entries."""
    entry_texts, everyday_texts = _by_node(scheme_entries), _by_node(everyday)
    texts = []
    for leaf in np.flatnonzero(tree.is_leaf).tolist():
        path = tree.paths[leaf, : tree.levels[leaf]]
        parts = [tree.industries[node].title for node in [leaf, *path]] + entry_texts[leaf]
        # Some schemes describe their industries only above the leaves.
        if len(entry_texts[leaf]) == 1:
            above = (_clauses(tree.industries[node].definition) + entry_texts[node] for node in path[-2::-1])
            parts += next(filter(None, above), [])
        nearest = next(filter(None, (everyday_texts[node] for node in path[::-1])), [])
        texts.append(". ".join([*map(strip_boilerplate, parts), *nearest]))
    return texts


def _by_node(entries: Sequence[IndexEntry]) -> dict[int, list[str]]:
    texts = defaultdict(list)
    for entry in entries:
        texts[entry.node].append(entry.text)
    return texts


def _clauses(definition: str) -> list[str]:
    """Split a definition into clauses, dropping the sentences about what is classified elsewhere."""
    sentences = [each for each in _SENTENCE_END.split(definition) if not _ELSEWHERE.search(each)]
    clauses = (clause.strip() for each in sentences for clause in _CLAUSE_END.split(strip_boilerplate(each)))
    return [clause for clause in clauses if clause]
