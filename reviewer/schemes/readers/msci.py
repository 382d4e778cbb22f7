"""Read MSCI's GICS workbook, which has a code column and a name column for each of four levels."""

import re

from classifier import Industry
from reviewer.core.errors import Refusal
from reviewer.schemes.readers.columns import HEADER_ROWS
from reviewer.schemes.readers.listing import ListedIndustry, Structure, checked_tree
from reviewer.schemes.readers.spelling import whole_number
from reviewer.tabular.table import Table

_CHANGE = (
    r"new|names?|codes?|definitions?|descriptions?|update[ds]?|change[ds]?|renamed|revised|moved"
    r"|sector|industry|group|sub|and"
)
_TAG = re.compile(rf"\(\W*(?:(?:{_CHANGE})\b[^\w()]*)+\)", re.IGNORECASE)
_HISTORY = re.compile(r"\((new|formerly|renamed|effective)\b[^()]*\)", re.IGNORECASE)
_DISCONTINUED = re.compile(r"(^|[(\[–—-])\s*discontinued\b|\bdiscontinued\W*$", re.IGNORECASE)


def gics_columns(table: Table) -> tuple[int, list[int]] | None:
    """Find the row where the first branch (10, 1010, 101010, 10101010) starts, and its four code columns."""
    seen: dict[str, tuple[int, int]] = {}
    for index, row in enumerate(table.rows[:HEADER_ROWS]):
        cells = list(map(whole_number, row[:200]))
        for column, cell in enumerate(cells):
            seen[cell] = index, column
        for code in filter(re.compile("[0-9]{8}").fullmatch, cells):
            branch = [seen[code[:length]] for length in (2, 4, 6, 8) if code[:length] in seen]
            if len({column for _, column in branch}) == 4:
                return min(branch)[0], [column for _, column in branch]
    return None


def read_gics(table: Table, start: int, columns: list[int]) -> Structure:
    # Each name is to the right of its code, unless the row opens with a name.
    step = -1 if re.search(r"[^\W\d]", "".join(table.rows[start][: columns[0]][-1:])) else 1
    leaf_name, after = columns[-1] + step, max(columns) + max(step, 0) + 1
    found: dict[str, ListedIndustry] = {}
    repeated, discontinued = [], set()
    needs_definition = None
    for index, cells in enumerate(table.rows[start:], start=start):
        row = [" ".join(cell.replace("\0", "").split()) for cell in cells] + [""] * (after + 1)
        for length, column in zip((2, 4, 6, 8), columns, strict=True):
            code, name = whole_number(row[column]), row[column + step]
            if not _is_code(code, length, name, table.place(index)):
                continue
            if length == 8:
                needs_definition = None
            if _DISCONTINUED.search(name):
                discontinued.add(code)
                continue
            title = _untagged(_HISTORY.sub("", name))
            definition = _untagged(row[after]) if length == 8 else ""
            entry = ListedIndustry(table.place(index), Industry(code, title, code[:-2] or None, definition))
            # Some tables repeat the parents on every row. Only a different title counts as a duplicate.
            if found.setdefault(code, entry).industry.title != entry.industry.title:
                repeated.append(entry)
            if length == 8:
                needs_definition = code
        if needs_definition and not row[columns[-1]] and (text := row[leaf_name]):
            if text.lower().lstrip("(").startswith("discontinued"):
                discontinued.add(found.pop(needs_definition).industry.code)
            else:
                found[needs_definition] = found[needs_definition].changed(definition=_untagged(text))
            needs_definition = None
    entries = _current(found, discontinued - found.keys()) + repeated
    if not entries:
        raise Refusal(f"{table.name} has only discontinued industries. Give the current GICS structure.")
    defined = any(entry.industry.definition for entry in entries)
    return Structure(table.name, checked_tree(entries), ("definition",) if defined else ())


def _is_code(cell: str, length: int, name: str, place: str) -> bool:
    if re.fullmatch(f"[0-9]{{{length}}}", cell):
        return True
    # Notes, legends and repeated headers share the code columns.
    if name and re.fullmatch(r"\S*[0-9]\S*", cell):
        raise Refusal(f"{place}: {cell[:50]!r} is not a GICS code of {length} digits. Correct it.")
    return False


def _untagged(text: str) -> str:
    return " ".join(_TAG.sub(" ", text).split()).rstrip("* ")


def _current(found: dict[str, ListedIndustry], discontinued: set[str]) -> list[ListedIndustry]:
    """Drop industries under a discontinued code, and parents whose children are all discontinued."""
    live = {code for code in found if discontinued.isdisjoint(code[:end] for end in (2, 4, 6))}
    above_live = {code[:end] for code in live if len(code) == 8 for end in (2, 4, 6)}
    emptied = {code[:end] for code in discontinued for end in (2, 4, 6)} - above_live
    return [entry for code, entry in found.items() if code in live and code not in emptied]
