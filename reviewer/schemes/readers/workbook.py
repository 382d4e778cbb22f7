"""Spreadsheet cells as strings."""

from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook

from reviewer.errors import Refusal


def read_sheets(path: Path) -> list[list[list[str]]]:
    """Every sheet's rows, from row 1. The format is told from the content, whatever the file's name."""
    try:
        with path.open("rb") as file:
            workbook = CalamineWorkbook.from_filelike(file)
        sheets = [workbook.get_sheet_by_name(name) for name in workbook.sheet_names]
        return [[list(map(_text, row)) for row in each.to_python(skip_empty_area=False)] for each in sheets]
    except OSError as error:
        raise Refusal(f"{path}: {error.strerror or error}.") from error
    except CalamineError as error:
        raise Refusal(f"{path.name} is not an Excel workbook, or is damaged ({error}).") from error


def _text(cell: object) -> str:
    # A code typed into a spreadsheet comes back as a float.
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).strip()
