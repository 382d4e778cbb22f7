"""Read the SEC's variant of SIC. It adds its own codes, and uses codes like 2830 to cover a whole group."""

import re
from collections import defaultdict
from dataclasses import replace

from classifier import Industry, IndustryTree
from reviewer.schemes.readers.columns import Sheet
from reviewer.schemes.readers.listing import ListedIndustry, Structure, checked_tree
from reviewer.schemes.readers.sic import sic1987, sic_entry, sic_lineage, sic_parent
from reviewer.schemes.readers.spelling import whole_number


def is_sec_list(sheet: Sheet) -> bool:
    """Whether this is a list of four-digit SIC codes and titles, without the levels above them."""
    if not sheet.mentions("sic") or sheet.roles.keys() != {"code", "title"}:
        return False
    codes = [whole_number(row["code"]) for row in sheet.rows]
    industries = sum(bool(re.fullmatch("[0-9]{3,4}", code)) for code in codes)
    other_levels = any(re.fullmatch("[0-9]{1,2}|[0-9]{5,}", code) for code in codes)
    return industries > len(codes) / 2 and not other_levels


def read_sec_list(sheet: Sheet) -> Structure:
    entries = [sic_entry(row, row["code"], row["title"]) for row in sheet.rows]
    upper = _upper_levels([entry.industry for entry in entries], sic1987())
    return Structure(sheet.name, checked_tree(entries + [ListedIndustry(sheet.name, each) for each in upper]))


def is_sic(tree: IndustryTree) -> bool:
    return tree.depth == 4 and all(
        each.parent == sic_parent(each.code) and (len(each.code) == 4 or not is_leaf)
        for each, is_leaf in zip(tree, tree.is_leaf, strict=True)
    )


def is_sec_variant(tree: IndustryTree) -> bool:
    """Only the SEC's variant has four-digit codes that end in zero."""
    return is_sic(tree) and any(len(code) == 4 and code.endswith("0") for code in tree.codes)


def explained_by_manual(sec: IndustryTree, manual: IndustryTree) -> IndustryTree:
    """Give each SEC code the texts of the SIC 1987 industries that it covers."""
    covered = defaultdict(list)
    for industry in manual.industries[manual.span(4)]:
        spellings = (industry.code, industry.code[:3] + "0", industry.code[:2] + "00")
        covered[next((code for code in spellings if code in sec), None)].append(industry)
    leaves = []
    for leaf in sec.industries[sec.span(4)]:
        if members := covered[leaf.code]:
            summary = f"Covers: {'; '.join(each.title for each in members)}."
            leaf = replace(
                leaf,
                definition=members[0].definition if len(members) == 1 else summary,
                index_entries=tuple(dict.fromkeys(item for each in members for item in each.index_entries)),
                # If it covers several industries, their exclusions mostly refer to each other.
                exclusions=members[0].exclusions if len(members) == 1 else (),
            )
        leaves.append(leaf)
    return IndustryTree(leaves + _upper_levels(leaves, manual, sec))


def _upper_levels(leaves: list[Industry], *sources: IndustryTree) -> list[Industry]:
    below = defaultdict(list)
    for leaf in sorted(leaves, key=lambda each: each.code):
        for code in sic_lineage(leaf.code):
            below[code].append(leaf)
    upper = []
    for code, members in below.items():
        title = next((tree[code].title for tree in sources if code in tree), "")
        # The SEC files foreign issuers under 88, which is "Private Households" in 1987.
        if not title or all(each.code.startswith("888") for each in members):
            title = "; ".join(each.title for each in members)
        upper.append(Industry(code, title or code, sic_parent(code)))
    return upper
