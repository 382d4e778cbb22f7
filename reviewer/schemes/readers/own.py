"""Read a user's own tree: ``code, parent, title, definition``, and optional lists such as examples."""

import html
import re
from collections import defaultdict

from classifier import Industry
from reviewer.core.errors import Refusal
from reviewer.schemes.readers.columns import Row, Sheet
from reviewer.schemes.readers.listing import ListedIndustry, Structure, Supplement, checked_tree
from reviewer.schemes.readers.outline import linked_by_codes
from reviewer.schemes.readers.spelling import as_number

# How exports say "no parent". If the scheme has such a code, it is read as that code.
_NO_PARENT = {"", "-", "–", "—", "0", "-1", "null", "none", "nan", "na", "n/a", "#n/a", "\\n", "root", "top"}
_BREAK = re.compile(r"<br ?/?>|</(p|li|div)>", re.IGNORECASE)
_STYLE = re.compile(r"</?(b|i|u|em|strong|span|font|a|p|div|ul|ol|li)( \w+=[^<>]*)?>", re.IGNORECASE)


def read_own(sheet: Sheet) -> Structure | Supplement:
    entries = [ListedIndustry(row.place, _industry(row)) for row in sheet.rows]
    if "title" not in sheet.roles:
        if "parent" in sheet.roles or not sheet.texts:
            raise Refusal(
                f"{sheet.name} has no title column. Name the columns code, parent, title, definition."
            )
        return Supplement(sheet.name, entries, sheet.texts)
    # A data frame writes whole numbers as 11.0.
    if all(re.fullmatch(r"[0-9]+\.0", entry.industry.code) for entry in entries):
        entries = [entry.changed(code=entry.industry.code[:-2]) for entry in entries]
    if (column := _parent_column(sheet)) is None:
        return Structure(sheet.name, checked_tree(linked_by_codes(entries)), sheet.texts)
    cells = _without_ids(sheet, [row.cells[column] for row in sheet.rows])
    parents = _parents(cells, {entry.industry.code for entry in entries})
    linked = [entry.changed(parent=parent) for entry, parent in zip(entries, parents, strict=True)]
    return Structure(sheet.name, checked_tree(linked), sheet.texts)


def _parent_column(sheet: Sheet) -> int | None:
    """Find the parent column, by its header or because it holds other rows' codes."""
    if "parent" in sheet.roles:
        return sheet.roles["parent"][0]
    codes = {row["code"] for row in sheet.rows}
    taken = {position for positions in sheet.roles.values() for position in positions}
    for column in sorted(set(range(len(sheet.header))) - taken):
        filled = [row.cells[column] for row in sheet.rows if row.cells[column] not in ("", row["code"])]
        blank = any(not row.cells[column] for row in sheet.rows)
        if blank and sum(cell in codes for cell in filled) > len(filled) / 2:
            return column
    return None


def _without_ids(sheet: Sheet, cells: list[str]) -> list[str]:
    """Convert parent ids to codes, for a database export that refers to parents by ``id``."""
    header = set(sheet.header)
    if not {"id", "code", "parent id"} <= header or header & {"parent code", "parent"}:
        return cells
    codes = {as_number(row.cells[sheet.header.index("id")]): row["code"] for row in sheet.rows}
    return [codes.get(as_number(cell), cell) if cell else "" for cell in cells]


def _parents(cells: list[str], codes: set[str]) -> list[str | None]:
    """Match parents to codes, even if a spreadsheet stored one column as text and the other as numbers."""
    spellings = defaultdict(list)
    for code in codes:
        spellings[as_number(code)].append(code)

    def parent(cell: str) -> str | None:
        if cell and cell in codes:
            return cell
        if cell and len(candidates := spellings[as_number(cell)]) == 1:
            return candidates[0]
        return None if as_number(cell).lower() in _NO_PARENT else cell

    return [parent(cell.replace("\xa0", " ")) for cell in cells]


def _industry(row: Row) -> Industry:
    definition = "\n".join(filter(None, [row["definition"], *row.every("includes")]))
    return Industry(
        row["code"].replace("\xa0", " "),
        " ".join(_plain(row["title"]).split()),
        definition=_plain(definition),
        examples=_items(row.every("examples")),
        index_entries=_items(row.every("index_entries")),
        exclusions=_items(row.every("exclusions")),
    )


def _items(cells: list[str]) -> tuple[str, ...]:
    """Split each cell at line breaks if it has any, otherwise at bars, otherwise at semicolons."""
    items = []
    for text in map(_plain, cells):
        separator = next((each for each in "\n|" if each in text), ";")
        items += [re.sub(r"^[-•*] ", "", item.strip()) for item in text.split(separator)]
    return tuple(filter(None, items))


def _plain(text: str) -> str:
    text = _STYLE.sub("", _BREAK.sub("\n", text))
    # Only whole entities: html.unescape would also turn "print&copy shops" into "print© shops".
    text = re.sub(r"&#?\w{1,10};", lambda entity: html.unescape(entity[0]), text)
    return "\n".join(" ".join(line.split()) for line in text.splitlines()).strip()
