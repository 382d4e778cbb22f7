"""Load the tables of a scheme or concordance file into memory, with their cells cleaned."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from reviewer.core.errors import Refusal
from reviewer.tabular.limits import MIB, WorkbookLimits, check_size, size_of
from reviewer.tabular.reading import read_tables
from reviewer.tabular.table import BadRow, Table

MAX_FILE_BYTES = 50 * MIB
MAX_UNPACKED_BYTES = 200 * MIB
MAX_ROWS = 500_000
WORKBOOK_LIMITS = WorkbookLimits(MAX_UNPACKED_BYTES, cells=10_000_000)
_WRONG_FILE = "Check that it is the right file."
_INVISIBLE = re.compile("[\u200b\u2060\ufeff\xad\ud800-\udfff]|_x000D_")
_KEPT_AS_TEXT = re.compile(r"""="([^"]*)"|'([0-9][0-9.-]*)""")


def load_tables(path: Path) -> list[Table]:
    """Return the file's tables that are not empty."""
    try:
        with path.open("rb") as file:
            check_size(path.name, size_of(file), MAX_FILE_BYTES, "a scheme file", _WRONG_FILE)
            tables = list(_load(read_tables(file, path.name, workbook_limits=WORKBOOK_LIMITS), path.name))
    except OSError as error:
        raise Refusal(f"{path}: {error.strerror or error}.") from error
    except Refusal as error:
        # Loading a scheme has no encoding option.
        if error.code == "give_encoding":
            raise Refusal(f"{error.problem} Save it again as xlsx or UTF-8 CSV.") from error
        raise
    if not tables:
        raise Refusal(f"{path.name} holds no table. Give a CSV file or a workbook with a header and rows.")
    return tables


def _load(tables: list[Table], name: str) -> Iterator[Table]:
    count, size = 0, 0
    for table in tables:
        rows = []
        for index, row in enumerate(table.stream):
            if isinstance(row, BadRow):
                raise Refusal(f"{table.place(index)}: {row[0]}.")
            count, size = count + 1, size + len(",".join(row))
            if count > MAX_ROWS:
                raise Refusal(
                    f"{name} has more than {MAX_ROWS:,} rows, the limit for a scheme. {_WRONG_FILE}"
                )
            check_size(name, size, MAX_UNPACKED_BYTES, "an unpacked scheme file", _WRONG_FILE)
            rows.append(list(map(_clean_cell, row)))
        if any(map(any, rows)):
            yield replace(table, stream=rows)


def _clean_cell(cell: str) -> str:
    cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).strip()
    if cell.isdecimal():
        # East Asian keyboards type full-width digits.
        return unicodedata.normalize("NFKC", cell)
    if kept := _KEPT_AS_TEXT.fullmatch(cell):
        return kept[1] or kept[2] or ""
    return cell
