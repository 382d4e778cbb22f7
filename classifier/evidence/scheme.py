"""What a scheme says about each of its industries, as texts to match."""

import re
from collections import defaultdict
from typing import NamedTuple

from classifier.tree import ROOT, IndustryTree

# An exception names what the industry is not, and the formula is the same in every definition.
_NOISE = re.compile(
    r"\((?:except|excluding)[^)]*\)|, except [^,;.]*|\bexcludes [^.]*"
    r"|this (?:U\.S\. )?(?:industry group|industry|subsector|sector) comprises"
    r"|establishments|primarily engaged in",
    re.IGNORECASE,
)
_REFERENCE = re.compile(r"(.+?)\W+(?:are|is) (?:classified|included) in\b\D*(\d[\d.-]*\d)", re.IGNORECASE)


class Entry(NamedTuple):
    """A short statement of one activity. ``listed`` if the industry's index or examples have it."""

    node: int
    text: str
    listed: bool


def matchable(text: str) -> str:
    return _NOISE.sub("", text)


def entries(tree: IndustryTree) -> list[Entry]:
    """Titles, examples, index entries, and the activities that other industries' exclusions send here."""
    found: dict[int, dict[str, bool]] = defaultdict(dict)
    for node, industry in enumerate(tree):
        if tree.is_leaf[node]:
            found[node][industry.title] = False
        found[node] |= dict.fromkeys((*industry.index_entries, *industry.examples), True)
        for exclusion in industry.exclusions:
            if (reference := _REFERENCE.match(exclusion)) and reference[2] in tree:
                found[tree.position(reference[2])].setdefault(reference[1], False)
    return [Entry(node, *entry) for node in sorted(found) for entry in found[node].items()]


def profiles(tree: IndustryTree, scheme_entries: list[Entry]) -> list[str]:
    """For each leaf, all that is said of it, under the titles of its ancestors."""
    said: dict[int, list[str]] = defaultdict(list)
    for entry in scheme_entries:
        said[entry.node].append(entry.text)
    texts = []
    for node, industry in enumerate(tree):
        if not tree.is_leaf[node]:
            continue
        path = [step for step in tree.paths[node] if step != ROOT]
        # Some schemes define their industries only above the leaves.
        defined = [tree.industries[step].definition for step in path if tree.industries[step].definition]
        activities = next((said[step] for step in path[::-1] if len(said[step]) > 1), [])
        titles = [tree.industries[step].title for step in path]
        texts.append(matchable(". ".join([industry.title, *titles, *defined[-1:], *activities])))
    return texts
