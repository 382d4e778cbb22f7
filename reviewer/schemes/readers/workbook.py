"""Spreadsheet cells as strings."""

import re
import zipfile
import zlib
from pathlib import Path
from typing import IO

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from reviewer.errors import Refusal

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
            if file.read(2) == b"PK":
                _check_archive(file, path.name)
            file.seek(0)
            return _sheets(CalamineWorkbook.from_filelike(file), path.name)
    except OSError as error:
        raise Refusal(f"{path}: {error.strerror or error}.") from error
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise _damaged(path, error) from error
    except BaseException as error:
        # calamine panics on some damaged files, and that exception has no class to import.
        if type(error).__name__ == "PanicException":
            raise _damaged(path, error) from error
        raise


def _sheets(workbook: CalamineWorkbook, name: str) -> dict[str, list[list[str]]]:
    sheets, cells = {}, 0
    for about in workbook.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            cells += (last_row + 1) * (last_column + 1)
            _check_cells(cells, name)
            sheets[about.name] = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
    return sheets


def _check_archive(file: IO[bytes], name: str) -> None:
    with zipfile.ZipFile(file) as archive:
        if not {"[Content_Types].xml", "xl/workbook.xml", "content.xml"} & set(archive.namelist()):
            raise Refusal(f"{name} is a zip archive, not a workbook. Unpack it and give the files in it.")
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise Refusal(
                f"{name} unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB. "
                "Save only the sheet that is needed, or save it as CSV."
            )
        # Reading each member also fails where the archive understates its size.
        for member in archive.infolist():
            with archive.open(member) as part:
                _check_extent(part, name)


def _check_extent(part: IO[bytes], name: str) -> None:
    """calamine allocates a sheet's whole rectangle, so one stray cell far out would end the process."""
    rows, columns, tail = 0, 0, b""
    while block := part.read(_BLOCK):
        if cells := _FILLED_CELL.findall(tail + block):
            rows = max(rows, *(int(row) for _, row in cells))
            columns = max(columns, *map(_column_number, {letters for letters, _ in cells}))
            _check_cells(rows * columns, name)
        tail = block[-200:]


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def _check_cells(cells: int, name: str) -> None:
    if cells > MAX_CELLS:
        raise Refusal(
            f"{name} spans more than {MAX_CELLS:,} cells. Delete any stray cells far from the table."
        )


def _damaged(path: Path, error: BaseException) -> Refusal:
    return Refusal(
        f"{path.name} is not an Excel workbook, is damaged or has a password ({error}). "
        "Save it again as xlsx or CSV."
    )


def _text(cell: object) -> str:
    # A code typed into a spreadsheet comes back as a float.
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).strip()
