"""Find a scheme table's header, and the role of each column."""

import re
from collections import defaultdict
from dataclasses import dataclass

from reviewer.core.errors import Refusal
from reviewer.schemes.readers.listing import TEXTS
from reviewer.tabular.table import Table

HEADER_ROWS = 40
SCHEME_NAMES = r"naics|u?k?sic|isic|nace|gics"
# A column gets the first role whose pattern matches its name.
ROLES = {
    "ignored": r".*\b(parent (title|name|label|description)|reference to|part of)\b.*",
    "parent": r".*\b(parent ?(code|id)?|broader)\b.*",
    "level": r"(hierarchy )?level",
    "index_entries": r"index|.*\b(index ?(entry|entries|items?|terms?)|keywords?|synonyms?)\b.*",
    "exclusions": r".*\b(exclusions?|excludes?|cross ?references?)\b.*",
    "examples": r".*\b(examples?|rulings|case law)\b.*",
    "includes": r".*\b(includes|inclusions?|introductory text)\b.*",
    "definition": r".*\b(definitions?|explanatory notes?)\b.*",
    "title": r".*\b(titles?|name|label|heading)\b.*",
    "description": r".*\b(descriptions?|desc)\b.*",
    "subject": r"industry|sector|activity|category|class|text",
    "code": rf"(.* )?(codes?|cd)( with section)?|code .*|(industry )?id|({SCHEME_NAMES})( us| rev)?",
}


@dataclass(frozen=True)
class Row:
    place: str
    cells: list[str]
    roles: dict[str, list[int]]

    def __getitem__(self, role: str) -> str:
        """Return the cell in the best column for a role, or "" if there is none."""
        return self.cells[self.roles[role][0]] if role in self.roles else ""

    def every(self, role: str) -> list[str]:
        return [self.cells[position] for position in self.roles.get(role, [])]


@dataclass(frozen=True)
class Sheet:
    """A table whose header has been found and has a code column."""

    name: str
    header: list[str]
    roles: dict[str, list[int]]
    rows: list[Row]

    @property
    def texts(self) -> tuple[str, ...]:
        """Which of ``TEXTS`` the sheet has columns for. An "includes" column is part of the definition."""
        roles = {"definition" if role == "includes" else role for role in self.roles}
        return tuple(text for text in TEXTS if text in roles)

    def mentions(self, pattern: str) -> bool:
        return any(re.search(rf"\b({pattern})\b", name) for name in self.header)


def words(cell: str) -> str:
    """``ParentCode``, ``PARENT_CODE`` and ``Parent code (2)`` are all ``parent code``."""
    if len(cell) > 200:
        return ""
    return " ".join(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", cell).lower()))


def find_sheet(table: Table) -> Sheet | None:
    """Find the header and the rows below it. Skip empty rows, repeated headers and footnotes."""
    headers = [(index, _roles(row)) for index, row in enumerate(table.rows[:HEADER_ROWS])]
    headers = [(index, roles) for index, roles in headers if "code" in roles and len(roles) > 1]
    if not headers:
        return None
    start, roles = max(headers, key=lambda header: len(header[1]))
    header = table.rows[start]
    rows = [
        Row(table.place(index), cells + [""] * (len(header) - len(cells)), roles)
        for index, cells in enumerate(table.rows[start + 1 :], start=start + 1)
        if any(cells) and cells != header
    ]
    while rows and _is_note(rows[-1]):
        rows.pop()
    # An "index" column of numbers is a data frame's row number, not index entries.
    if all(row["index_entries"].isdigit() for row in rows):
        roles.pop("index_entries", None)
    return Sheet(table.name, list(map(words, header)), roles, rows)


def check_rows(sheet: Sheet) -> None:
    """Refuse a sheet that has no rows, or whose cells may be in the wrong columns."""
    if not sheet.rows:
        raise Refusal(f"{sheet.name} has a header but no rows. Add a row for each industry.")
    for role in ("code", "parent", "title", "definition"):
        if sheet.header.count(role) > 1:
            raise Refusal(f"{sheet.name} has two columns named {role}. Rename or delete one.")
    for row in sheet.rows:
        if any(row.cells[len(sheet.header) :]):
            raise Refusal(
                f"{row.place} has more cells than the header. "
                "Put quotation marks around any text that holds the separator."
            )
        if any("\0" in cell for cell in row.cells):
            raise Refusal(f"{row.place} holds a NUL character. Remove it, or save the file again.")


def _roles(header: list[str]) -> dict[str, list[int]]:
    names = list(map(words, header[:200]))
    roles = defaultdict(list)
    for position, name in enumerate(names):
        role = next((role for role, pattern in ROLES.items() if re.fullmatch(pattern, name)), "ignored")
        if role != "ignored":
            roles[role].append(position)
    # Publishers call the title a description, unless they give both.
    spare = roles.pop("description", []) + roles.pop("subject", [])
    if spare and "title" not in roles:
        roles["title"] = [spare.pop(0)]
    if spare and "definition" not in roles and "desc" in names[spare[0]]:
        roles["definition"] = spare[:1]
    return {role: sorted(each, key=lambda at: _rank(role, names[at])) for role, each in roles.items()}


def _rank(role: str, name: str) -> tuple[bool, ...]:
    """Order a role's columns: ``code``, ``ISIC code``, then ``id``; "includes", then "also includes"."""
    return name != role, "code" not in name, "section" in name, "also" in name


def _is_note(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell]
    return len(filled) == 1 and row.cells[0] == filled[0] and len(filled[0].split()) > 2
