"""What one table says about a scheme, and the checks that make it a tree."""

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
    """A table that lists the industries. ``texts`` are the fields that it gives beside their titles."""

    source: str
    tree: IndustryTree
    texts: tuple[str, ...] = ()


@dataclass(frozen=True)
class Supplement:
    """A table of ``texts`` for industries that are listed elsewhere. A code may have many rows."""

    source: str
    entries: list[ListedIndustry]
    texts: tuple[str, ...]


def some(items: Iterable[str], most: int = 10) -> str:
    items = list(items)
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def first_difference(one: IndustryTree, other: IndustryTree) -> str | None:
    """Return the first code that only one tree has, or that has a different parent in each."""
    links = [{(each.code, each.parent) for each in tree} for tree in (one, other)]
    return min((code for code, _ in links[0] ^ links[1]), default=None)


def checked_tree(entries: Sequence[ListedIndustry]) -> IndustryTree:
    """The tree, or a refusal that names each faulty row."""
    if len(entries) > MAX_INDUSTRIES:
        raise Refusal(
            f"{entries[MAX_INDUSTRIES].place}: a scheme can have at most {MAX_INDUSTRIES:,} industries. "
            "Leave out its lowest level."
        )
    faults = _row_faults(entries) or _link_faults(entries)
    if faults:
        rest = [f"And {len(faults) - 10:,} more."] if len(faults) > 10 else []
        raise Refusal("\n".join(faults[:10] + rest))
    return IndustryTree(entry.industry for entry in entries)


def _row_faults(entries: Sequence[ListedIndustry]) -> list[str]:
    faults = []
    for place, industry in entries:
        code = industry.code
        if not code:
            faults.append(f"{place} has no code. Give it one, or delete the row.")
        elif len(code) > MAX_CODE_LENGTH:
            faults.append(
                f"{place}: the code {code[:20]!r}... has more than {MAX_CODE_LENGTH} characters. Shorten it."
            )
        elif not code.isprintable():
            faults.append(f"{place}: the code {code!r} holds a control character. Type it again.")
        elif not industry.title:
            faults.append(f"{place}: {code} has no title. Give it one.")
    return faults


def _link_faults(entries: Sequence[ListedIndustry]) -> list[str]:
    faults = []
    first: dict[str, ListedIndustry] = {}
    for entry in entries:
        code = entry.industry.code
        if first.setdefault(code, entry) is not entry:
            faults.append(
                f"{entry.place}: the code {code} is a duplicate of {_row(first[code])}. Keep one of them; "
                "if a spreadsheet has dropped zeros, format the column as text."
            )
    for place, industry in entries:
        if industry.parent is not None and industry.parent not in first:
            faults.append(
                f"{place}: {industry.code} is an orphan: it has the parent {industry.parent[:60]}, which is "
                f"not in the file. Add a row for the parent, or correct it."
            )
    return faults + _path_faults(first)


def _path_faults(entries: dict[str, ListedIndustry]) -> list[str]:
    faults = []
    depths: dict[str | None, int] = {}
    for start in entries:
        path: dict[str, None] = {}
        code: str | None = start
        while code is not None and code in entries and code not in depths and code not in path:
            path[code] = None
            code = entries[code].industry.parent
        if code is not None and code in path:
            cycle = list(path)[list(path).index(code) :]
            faults.append(
                f"{entries[code].place}: {code} is its own ancestor, in a cycle of parents: "
                f"{some(f'{each} ({_row(entries[each])})' for each in cycle)}. "
                "Correct a parent; a top-level industry has none."
            )
        for depth, each in enumerate(reversed(path), start=depths.get(code, 0) + 1):
            depths[each] = depth
            if depth == MAX_DEPTH + 1:
                faults.append(
                    f"{entries[each].place}: {each} lies more than {MAX_DEPTH} levels deep. Check its parents."
                )
    return faults


def _row(entry: ListedIndustry) -> str:
    return entry.place.rpartition(", ")[2]
