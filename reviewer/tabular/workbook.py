"""Read Excel and OpenDocument workbooks."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum

from reviewer.core.errors import Refusal
from reviewer.tabular.limits import MIB, WorkbookLimits, check_size, size_of
from reviewer.tabular.table import cell_text

WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_DAMAGE_ERRORS = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)
_SAVE_LESS = "Save only the sheet that you need, or save it as CSV."
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]{1,7})([0-9]{1,10})["'][^<>]*(?<!/)>""")


def read_workbook(file: IO[bytes], name: str, limits: WorkbookLimits) -> dict[str, Iterator[list[str]]]:
    """Return the rows of each sheet that is not empty, by the sheet's title."""
    check_size(name, size_of(file), limits.unpacked_bytes, "a workbook", _SAVE_LESS)
    try:
        if file.read(2) == b"PK":
            _check_archive(file, name, limits)
        file.seek(0)
        workbook, sheets, cells = CalamineWorkbook.from_filelike(file), {}, 0
        for about in workbook.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet and (sheet := workbook.get_sheet_by_name(about.name)).end:
                cells += (sheet.end[0] + 1) * (sheet.end[1] + 1)
                _check_cells(cells, limits.cells, name)
                sheets[about.name] = _rows(sheet)
        return sheets
    except BaseException as error:
        # calamine panics on some damaged files, and that exception has no class to import.
        if isinstance(error, _DAMAGE_ERRORS) or type(error).__name__ == "PanicException":
            raise Refusal(
                f"{name} is not an Excel workbook, is damaged or has a password ({error}). "
                "Save it again as xlsx or CSV."
            ) from error
        raise


def _rows(sheet: CalamineSheet) -> Iterator[list[str]]:
    # calamine leaves out the empty columns on the left. Put them back, so that column numbers match the sheet.
    margin = [""] * (sheet.start[1] if sheet.start else 0)
    return ([*margin, *map(cell_text, row)] for row in sheet.iter_rows())


def _check_archive(file: IO[bytes], name: str, limits: WorkbookLimits) -> None:
    with zipfile.ZipFile(file) as archive:
        if not WORKBOOK_MEMBERS & set(archive.namelist()):
            raise Refusal(f"{name} is a zip archive, not a workbook. Unpack it and give the files in it.")
        unpacked = sum(member.file_size for member in archive.infolist())
        check_size(name, unpacked, limits.unpacked_bytes, "an unpacked workbook", _SAVE_LESS)
        # Reading each member also catches an archive that understates its size.
        for member in archive.infolist():
            with archive.open(member) as part:
                _check_extent(part, limits.cells, name)


def _check_extent(part: IO[bytes], max_cells: int, name: str) -> None:
    """calamine allocates a sheet's whole rectangle, so one distant cell could use up all memory."""
    rows, columns, tail = 0, 0, b""
    while block := part.read(MIB):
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
