"""Finding which of the built-in entries belong to which industries of a tree.

A scheme is recognised by its codes and titles, never by its name.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache

from rapidfuzz.fuzz import token_sort_ratio

from classifier.index.editions import EDITIONS, titles
from classifier.index.files import Listing, listed_codes, listings
from classifier.tree import IndustryTree

# A tree with this share of an edition's codes is that edition, a translation of it, or a national version.
SAME_EDITION = 0.99
SIMILAR_TITLE = 80
# A tree with fewer of an edition's codes may have them by chance.
MIN_COMMON_CODES = 10


@lru_cache(maxsize=16)
def built_in_index(tree: IndustryTree) -> dict[str, Listing]:
    """The listing of each code that has one. It is empty for a scheme that the index does not know."""
    codes = {_plain(code): code for code in tree.codes}
    # A national list may write a class that it does not divide with a further zero: 01110 for 01.11.
    padded = {plain[:-1]: code for plain, code in codes.items() if len(plain) == 5 and plain.endswith("0")}
    codes = padded | codes
    shares = {each: _share(listed_codes(each), codes) for each in EDITIONS}
    edition = max(shares, key=shares.__getitem__)
    if shares[edition] >= SAME_EDITION:
        found = listings(edition).items()
        return {codes[_plain(code)]: listing for code, listing in found if _plain(code) in codes}
    # Of the editions that have many of the tree's codes at any level, take the one that reaches furthest.
    common = {each: len(_with_parents(listed_codes(each)) & codes.keys()) for each in EDITIONS}
    likely = [each for each in EDITIONS if common[each] >= max(MIN_COMMON_CODES, 0.8 * max(common.values()))]
    return max((_joined(_by_title(tree, codes, each)) for each in likely), key=len, default={})


def _plain(code: str) -> str:
    return code.replace(".", "")


def _share(listed: frozenset[str], codes: dict[str, str]) -> float:
    return sum(_plain(code) in codes for code in listed) / len(listed)


def _with_parents(listed: frozenset[str]) -> set[str]:
    return {_plain(code)[:length] for code in listed for length in range(2, len(code) + 1)}


def _by_title(tree: IndustryTree, codes: dict[str, str], edition: str) -> Iterator[tuple[str, Listing]]:
    """Match each industry to one with its code and a similar title, or with its very title, or try its parent."""
    published = titles(edition)
    same_title = defaultdict(list)
    for industry in tree:
        same_title[_words(industry.title)].append(industry.code)
    for code, listing in listings(edition).items():
        for broader in (code[:length] for length in range(len(code), 1, -1) if code[:length] in published):
            title, own = _words(published[broader]), codes.get(_plain(broader))
            if own and token_sort_ratio(title, _words(tree[own].title)) >= SIMILAR_TITLE:
                yield own, listing
                break
            # A title such as "Hardware" means something else in another sector.
            renumbered = [each for each in same_title[title] if each[0] == code[0]]
            if renumbered and broader == code:
                yield renumbered[-1], listing
                break


def _words(title: str) -> str:
    return " ".join(re.findall(r"\w+", title.casefold().replace("&", "and")))


def _joined(found: Iterable[tuple[str, Listing]]) -> dict[str, Listing]:
    joined: dict[str, Listing] = {}
    for code, listing in found:
        joined[code] = joined[code].joined(listing) if code in joined else listing
    return joined
