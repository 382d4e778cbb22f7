"""Recognise which publisher's layout a scheme file has, and call the reader for it."""

import re
from pathlib import Path

from reviewer.core.errors import Refusal
from reviewer.core.remedies import remedy
from reviewer.schemes.readers.activities import is_activities, read_activities
from reviewer.schemes.readers.census import is_census, read_census
from reviewer.schemes.readers.columns import HEADER_ROWS, SCHEME_NAMES, Sheet, check_rows, find_sheet, words
from reviewer.schemes.readers.listing import Structure, Supplement, short_list
from reviewer.schemes.readers.msci import gics_columns, read_gics
from reviewer.schemes.readers.own import read_own
from reviewer.schemes.readers.sec import is_sec_list, read_sec_list
from reviewer.schemes.readers.sic import is_manual, read_manual
from reviewer.schemes.readers.tables import load_tables
from reviewer.tabular.table import Table

LAYOUTS = (
    (is_manual, read_manual),
    (is_sec_list, read_sec_list),
    (is_census, read_census),
    (is_activities, read_activities),
)
_SIDE = re.compile(r"\b(old|new|from|to|source|target)\b")
_CODES = re.compile(rf"\b({SCHEME_NAMES}|codes?|old|new|from|to|source|target)\b")
_NOT_CODES = re.compile(r"\b(titles?|name|description|label|parent|with section|reference to)\b")
_FIRMS = {"firm id", "cik", "gvkey", "ticker"}


def read_file(path: Path) -> list[Structure | Supplement]:
    """Read each table in a file. Sheets that hold only notes are skipped."""
    tables = load_tables(path)
    found: list[Structure | Supplement] = []
    concordance = None
    for table in tables:
        sheet = find_sheet(table)
        if sheet and _FIRMS & set(sheet.header):
            raise Refusal(f"{table.name} is a table of firms, not a scheme.", "import_firms")
        if not (sheet and "parent" in sheet.roles) and (gics := gics_columns(table)):
            # Further sheets of MSCI's workbook are earlier editions or translations.
            return [read_gics(table, *gics)]
        if not (sheet and _is_tree(sheet)) and _is_concordance(table):
            concordance = concordance or table
        elif sheet and (sheet.rows or len(tables) == 1):
            check_rows(sheet)
            found.append(next((read for fits, read in LAYOUTS if fits(sheet)), read_own)(sheet))
    if found:
        return found
    if concordance:
        raise Refusal(
            f"{concordance.name} is a concordance between schemes, not a scheme. "
            f"{remedy('load_concordance', old='OLD_SCHEME', new='NEW_SCHEME')}\n"
            "If it is a tree of your own, name its columns code, parent, title, definition."
        )
    first = next(row for row in max(tables, key=lambda table: len(table.rows)).rows if any(row))
    raise Refusal(
        f"{path.name} is not a NAICS, SIC, NACE, ISIC or GICS table, and has no header with code and title "
        f"columns (it begins {short_list((repr(cell[:30]) for cell in first if cell), 4)}). "
        "For your own tree, name the columns code, parent, title, definition."
    )


def _is_tree(sheet: Sheet) -> bool:
    """A scheme may have further columns of codes, such as each industry's nearest NAICS code."""
    return (
        "parent" in sheet.roles
        or is_manual(sheet)
        or (sheet.header.count("code") == 1 and "title" in sheet.roles)
    )


def _is_concordance(table: Table) -> bool:
    for index, header in enumerate(table.rows[:HEADER_ROWS]):
        columns = 0
        for position, cell in enumerate(header[:200]):
            name = words(cell)
            if _NOT_CODES.search(name) or not (_CODES.search(name) or re.fullmatch(r"(19|20)\d\d", cell)):
                continue
            below = [row[position] for row in table.rows[index + 1 : index + 200] if any(row[position:][:1])]
            code = r"\S{1,50}" if _SIDE.search(name) else r"[A-Z]|\S{0,20}[0-9]\S{0,20}"
            columns += sum(bool(re.fullmatch(code, each)) for each in below) > len(below) / 2
        if columns > 1:
            return True
    return False
