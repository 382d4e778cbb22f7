"""Work out parents from the codes, for a table that has no parent column."""

import re
from collections.abc import Sequence

from reviewer.core.errors import Refusal
from reviewer.schemes.readers.listing import ListedIndustry


def is_section(code: str) -> bool:
    return bool(re.fullmatch("[A-Z]", code))


def linked_by_codes(entries: Sequence[ListedIndustry]) -> list[ListedIndustry]:
    """Put each code under its longest prefix, or else under the section letter in the rows above."""
    codes = [entry.industry.code for entry in entries]
    known = set(codes)
    if _is_numbered_outline(codes):
        parents = [code.rpartition(".")[0] or None for code in codes]
    else:
        parents = [_longest_prefix(code, known) for code in codes]
        _check_regular(entries, parents)
    section = None
    linked = []
    for entry, code, parent in zip(entries, codes, parents, strict=True):
        if is_section(code):
            section = code
        elif parent is None and code[:1].isdigit():
            parent = section
        linked.append(entry.changed(parent=parent))
    used = {entry.industry.parent for entry in linked}
    for entry in linked:
        if is_section(entry.industry.code) and entry.industry.code not in used and used != {None}:
            raise _unclear(entry)
    return linked


def _is_numbered_outline(codes: list[str]) -> bool:
    """1.11 follows 1.10 in an outline, but 01.11 lies under 01.1 in NACE and its national versions."""
    like_nace = all(
        re.fullmatch(r"[A-Z]|[A-Z]?[0-9]{2}(\.[0-9]{1,2}([A-Z]|\.[0-9]+)?)?", code) for code in codes
    )
    return not like_nace and any("." in code for code in codes)


def _longest_prefix(code: str, known: set[str]) -> str | None:
    return next((code[:end] for end in range(min(len(code), 100) - 1, 0, -1) if code[:end] in known), None)


def _check_regular(entries: Sequence[ListedIndustry], parents: list[str | None]) -> None:
    """Refuse prefixes that may be accidents: in a list numbered 1 to 12, 1 is not the parent of 12."""
    used = set(parents)
    if used == {None}:
        return
    sectioned = is_section(entries[0].industry.code)
    parent_lengths: dict[int, int] = {}
    for entry, parent in zip(entries, parents, strict=True):
        code, length = entry.industry.code, len(parent or "")
        if not code or is_section(code):
            continue
        if parent_lengths.setdefault(len(code), length) != length or not (
            parent or sectioned or code in used
        ):
            raise _unclear(entry)


def _unclear(entry: ListedIndustry) -> Refusal:
    return Refusal(
        f"{entry.place}: the codes do not show where {entry.industry.code[:50]} belongs in the tree. "
        "Check for missing or reordered rows, or add a parent column, empty for top-level industries."
    )
