"""Combine several tables, and the scheme that is already loaded, into one tree."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, combinations
from typing import Any

from classifier import IndustryTree
from reviewer.core.errors import Refusal
from reviewer.schemes.readers.listing import TEXTS, ListedIndustry, Structure, Supplement, first_difference
from reviewer.schemes.readers.sec import explained_by_manual, is_sec_variant, is_sic
from reviewer.schemes.readers.spelling import CodeNormaliser


def combine(tables: Sequence[Structure | Supplement], known: IndustryTree | None) -> IndustryTree:
    """Anything that the tables do not provide is kept from ``known``."""
    tables = [_as_supplement(table, known) or table for table in tables]
    for first, second in combinations(tables, 2):
        shared = [text for text in first.texts if text in second.texts]
        if shared or not (first.texts or second.texts):
            kind = shared[0].replace("_", " ").replace("definition", "definitions") if shared else "titles"
            raise Refusal(
                f"{second.source} is a second file of {kind}, after {first.source}. Give one of each kind."
            )
    structures = sorted((each for each in tables if isinstance(each, Structure)), key=lambda each: each.texts)
    tree = _sec_with_manual(structures, known) or _structure(structures, known)
    if tree is None:
        raise Refusal(
            f"{', '.join(each.source for each in tables)}: these files do not list the industries. "
            "Add the file of codes and titles, such as the NAICS Descriptions workbook."
        )
    for table in tables:
        if isinstance(table, Supplement):
            tree = _supplemented(tree, table)
    return tree


def _as_supplement(table: Structure | Supplement, known: IndustryTree | None) -> Supplement | None:
    """Treat a flat list of a known scheme's lower codes as extra text for them, not as a new structure."""
    if known is None or isinstance(table, Supplement) or table.tree.depth > 1 or not table.texts:
        return None
    if all(code in known and known.level(code) > 1 for code in table.tree.codes):
        entries = [ListedIndustry(table.source, each) for each in table.tree]
        return Supplement(table.source, entries, table.texts)
    return None


def _structure(structures: list[Structure], known: IndustryTree | None) -> IndustryTree | None:
    for structure in structures:
        if code := first_difference(structures[0].tree, structure.tree):
            raise Refusal(
                f"{structures[0].source} and {structure.source} list different industries "
                f"(such as {code}). Give files of one edition."
            )
        known = _keeping_texts(structure, known) if known else structure.tree
    return known


def _keeping_texts(structure: Structure, known: IndustryTree) -> IndustryTree:
    kept = [text for text in TEXTS if text not in structure.texts]
    return IndustryTree(
        replace(each, **{text: getattr(known[each.code], text) for text in kept})
        if each.code in known and known[each.code].parent == each.parent
        else each
        for each in structure.tree
    )


def _sec_with_manual(structures: list[Structure], known: IndustryTree | None) -> IndustryTree | None:
    """The SEC's list gives the codes and the 1987 manual explains them, whichever was loaded first."""
    trees = [each.tree for each in structures] + ([known] if known else [])
    sec = next(filter(is_sec_variant, trees), None)
    manuals = [each for each in trees if is_sic(each) and not is_sec_variant(each)]
    manual = next((each for each in manuals if any(industry.definition for industry in each)), None)
    if sec and manual and all(each.tree in (sec, manual) for each in structures):
        return explained_by_manual(sec, manual)
    return None


def _supplemented(tree: IndustryTree, supplement: Supplement) -> IndustryTree:
    candidates = CodeNormaliser(tree).column(entry.industry.code for entry in supplement.entries)
    rows = defaultdict(list)
    for place, industry in supplement.entries:
        codes = sorted(candidates[industry.code])
        if not codes:
            raise Refusal(
                f"{place}: {industry.code[:50] or 'an empty code'} is not in this scheme. "
                "Check that all the files are of one edition."
            )
        if len(codes) > 1:
            raise Refusal(f"{place}: {industry.code} may be {' or '.join(codes)}. Write the code in full.")
        rows[codes[0]].append(industry)
    industries = {each.code: each for each in tree}
    for code, given in rows.items():
        for text in supplement.texts:
            values = [getattr(each, text) for each in given if getattr(each, text)]
            joined = "\n".join(values) if text == "definition" else tuple(chain(*values))
            change: dict[str, Any] = {text: joined}
            industries[code] = replace(industries[code], **change)
    return IndustryTree(industries.values())
