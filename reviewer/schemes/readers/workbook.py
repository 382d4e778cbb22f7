"""Spreadsheet cells as strings."""

import re
import zipfile
import zlib
from datetime import date
from pathlib import Path
from typing import IO

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum

from reviewer.core.errors import Refusal

MAX_UNPACKED_BYTES = 200 * 2**20
MAX_CELLS = 10_000_000
_BLOCK = 2**20
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]{1,7})([0-9]{1,10})["'][^<>]*(?<!/)>""")


def read_sheets(path: Path) -> list[list[list[str]]]:
    """Every sheet's rows, from row 1. The format is told from the content, whatever the file's name."""
    return list(read_named_sheets(path).values())


def read_named_sheets(path: Path) -> dict[str, list[list[str]]]:
    try:
        with path.open("rb") as file:
            sheets = open_sheets(file, path.name, max_bytes=MAX_UNPACKED_BYTES, max_cells=MAX_CELLS)
    except OSError as error:
        raise Refusal(f"{path}: {error.strerror or error}.") from error
    return {
        title: [[cell_text(cell).strip() for cell in row] for row in sheet.to_python(skip_empty_area=False)]
        for title, sheet in sheets.items()
    }


def open_sheets(file: IO[bytes], name: str, *, max_bytes: int, max_cells: int) -> dict[str, CalamineSheet]:
    """A workbook's worksheets by title, unless it is damaged or too large to hold in memory."""
    try:
        if file.read(2) == b"PK":
            _check_archive(file, name, max_bytes, max_cells)
        file.seek(0)
        workbook, sheets, cells = CalamineWorkbook.from_filelike(file), {}, 0
        for about in workbook.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                sheets[about.name] = workbook.get_sheet_by_name(about.name)
                last_row, last_column = sheets[about.name].end or (0, 0)
                cells += (last_row + 1) * (last_column + 1)
                _check_cells(cells, max_cells, name)
        return sheets
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise _damaged(name, error) from error
    except BaseException as error:
        # calamine panics on some damaged files, and that exception has no class to import.
        if type(error).__name__ == "PanicException":
            raise _damaged(name, error) from error
        raise


def _check_archive(file: IO[bytes], name: str, max_bytes: int, max_cells: int) -> None:
    with zipfile.ZipFile(file) as archive:
        if not {"[Content_Types].xml", "xl/workbook.xml", "content.xml"} & set(archive.namelist()):
            raise Refusal(f"{name} is a zip archive, not a workbook. Unpack it and give the files in it.")
        if sum(member.file_size for member in archive.infolist()) > max_bytes:
            raise Refusal(
                f"{name} unpacks to more than {max_bytes >> 20} MB. "
                "Save only the sheet that is needed, or save it as CSV."
            )
        # Reading each member also fails where the archive understates its size.
        for member in archive.infolist():
            with archive.open(member) as part:
                _check_extent(part, max_cells, name)


def _check_extent(part: IO[bytes], max_cells: int, name: str) -> None:
    """calamine allocates a sheet's whole rectangle, so one stray cell far out would end the process."""
    rows, columns, tail = 0, 0, b""
    while block := part.read(_BLOCK):
        if cells := _FILLED_CELL.findall(tail + block):
            rows = max(rows, *(int(row) for _, row in cells))
            columns = max(columns, *map(_column_number, {letters for letters, _ in cells}))
            _check_cells(rows * columns, max_cells, name)
        tail = block[-200:]


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def _check_cells(cells: int, max_cells: int, name: str) -> None:
    if cells > max_cells:
        raise Refusal(
            f"{name} spans more than {max_cells:,} cells. Delete any stray cells far from the table."
        )


def _damaged(name: str, error: BaseException) -> Refusal:
    return Refusal(
        f"{name} is not an Excel workbook, is damaged or has a password ({error}). "
        "Save it again as xlsx or CSV."
    )


def cell_text(value: object) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, float) and value.is_integer():
        # Beyond fifteen digits a spreadsheet has rounded the number, and the exponent lets that be seen.
        return str(int(value)) if abs(value) < 1e15 else f"{value:E}"
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return value.isoformat() if isinstance(value, date) else str(value)
