"""The industries that one table lists, and the checks that they form a valid tree."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from classifier import Industry, IndustryTree
from reviewer.core.errors import Refusal

MAX_CODE_LENGTH = 50
MAX_INDUSTRIES = 50_000
MAX_DEPTH = 20
TEXTS = ("definition", "examples", "index_entries", "exclusions")


class ListedIndustry(NamedTuple):
    place: str
    industry: Industry

    def changed(self, **fields: Any) -> "ListedIndustry":
        return ListedIndustry(self.place, replace(self.industry, **fields))


@dataclass(frozen=True)
class Structure:
    """A table that lists the industries. ``texts`` names the fields that it has besides the title."""

    source: str
    tree: IndustryTree
    texts: tuple[str, ...] = ()


@dataclass(frozen=True)
class Supplement:
    """A table of ``texts`` for industries that are listed elsewhere. A code may have many rows."""

    source: str
    entries: list[ListedIndustry]
    texts: tuple[str, ...]


def short_list(items: Iterable[str], most: int = 10) -> str:
    items = list(items)
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def first_difference(one: IndustryTree, other: IndustryTree) -> str | None:
    """Return the first code that only one tree has, or that has a different parent in each."""
    links = [{(each.code, each.parent) for each in tree} for tree in (one, other)]
    return min((code for code, _ in links[0] ^ links[1]), default=None)


def checked_tree(entries: Sequence[ListedIndustry]) -> IndustryTree:
    """Build the tree, or raise an error that lists the rows to fix."""
    if len(entries) > MAX_INDUSTRIES:
        raise Refusal(
            f"{entries[MAX_INDUSTRIES].place}: a scheme can have at most {MAX_INDUSTRIES:,} industries. "
            "Leave out its lowest level."
        )
    errors = _row_errors(entries) or _link_errors(entries)
    if errors:
        rest = [f"And {len(errors) - 10:,} more."] if len(errors) > 10 else []
        raise Refusal("\n".join(errors[:10] + rest))
    return IndustryTree(entry.industry for entry in entries)


def _row_errors(entries: Sequence[ListedIndustry]) -> list[str]:
    errors = []
    for place, industry in entries:
        code = industry.code
        if not code:
            errors.append(f"{place} has no code. Give it one, or delete the row.")
        elif len(code) > MAX_CODE_LENGTH:
            errors.append(
                f"{place}: the code {code[:20]!r}... has more than {MAX_CODE_LENGTH} characters. Shorten it."
            )
        elif not code.isprintable():
            errors.append(f"{place}: the code {code!r} holds a control character. Type it again.")
        elif not industry.title:
            errors.append(f"{place}: {code} has no title. Give it one.")
    return errors


def _link_errors(entries: Sequence[ListedIndustry]) -> list[str]:
    errors = []
    first: dict[str, ListedIndustry] = {}
    for entry in entries:
        code = entry.industry.code
        if first.setdefault(code, entry) is not entry:
            errors.append(
                f"{entry.place}: the code {code} is a duplicate of {_row(first[code])}. Keep one of them; "
                "if a spreadsheet has dropped zeros, format the column as text."
            )
    for place, industry in entries:
        if industry.parent is not None and industry.parent not in first:
            errors.append(
                f"{place}: {industry.code} has the parent {industry.parent[:60]}, which is "
                f"not in the file. Add a row for the parent, or correct it."
            )
    return errors + _path_errors(first)


def _path_errors(entries: dict[str, ListedIndustry]) -> list[str]:
    errors = []
    depths: dict[str | None, int] = {}
    for start in entries:
        path: dict[str, None] = {}
        code: str | None = start
        while code is not None and code in entries and code not in depths and code not in path:
            path[code] = None
            code = entries[code].industry.parent
        if code is not None and code in path:
            cycle = list(path)[list(path).index(code) :]
            errors.append(
                f"{entries[code].place}: {code} is its own ancestor, in a cycle of parents: "
                f"{short_list(f'{each} ({_row(entries[each])})' for each in cycle)}. "
                "Correct a parent; a top-level industry has none."
            )
        for depth, each in enumerate(reversed(path), start=depths.get(code, 0) + 1):
            depths[each] = depth
            if depth == MAX_DEPTH + 1:
                errors.append(
                    f"{entries[each].place}: {each} is more than {MAX_DEPTH} levels deep. Check its parents."
                )
    return errors


def _row(entry: ListedIndustry) -> str:
    return entry.place.rpartition(", ")[2]
