"""Gather everything that a scheme says about one industry, for display."""

import re
from dataclasses import dataclass
from itertools import chain, zip_longest

from classifier import Industry, IndustryTree

_MENTION = re.compile(r"(?<![\w.$])([A-Z0-9][0-9.-]*[0-9])(?![\w%]| percent)")


@dataclass(frozen=True)
class Profile:
    industry: Industry
    path: list[Industry]
    definition: str
    parts: list[Industry]
    examples: list[str]
    exclusions: list[list[tuple[str, bool]]]
    """Each exclusion is split into (text, is a code) pieces, so that the codes can be links."""


def profile(tree: IndustryTree, code: str) -> Profile:
    """Publishers write most of their text at the lowest level, so include text from the industries below."""
    family = [tree[each] for each in (code, *tree.descendants(code))]
    inside = {each.code for each in family}
    # An industry's only child is the same industry with a longer code, so its definition applies.
    lowest, definition = code, tree[code].definition
    while len(children := tree.children(lowest)) == 1:
        lowest = children[0]
        definition = definition or tree[lowest].definition
    exclusions = []
    for text in dict.fromkeys(text for each in family for text in each.exclusions):
        pieces = [
            (piece, place % 2 == 1 and piece in tree) for place, piece in enumerate(_MENTION.split(text))
        ]
        mentioned = {piece for piece, is_code in pieces if is_code}
        if not mentioned or mentioned - inside:
            exclusions.append(pieces)
    # Take examples from each sub-industry in turn, so that the first few show the industry's range.
    examples = zip_longest(*(each.examples or each.index_entries[:5] for each in family))
    return Profile(
        industry=tree[code],
        path=[tree[each] for each in tree.ancestors(code)],
        definition=definition,
        parts=[tree[each] for each in children],
        examples=list(dict.fromkeys(filter(None, chain.from_iterable(examples)))),
        exclusions=exclusions,
    )
