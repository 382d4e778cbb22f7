"""Any file as tables of strings: a workbook's sheets, a web page's tables or delimited text."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from reviewer.core.errors import Refusal
from reviewer.schemes.readers.webpage import read_page
from reviewer.schemes.readers.workbook import read_named_sheets
from reviewer.tabular.decoding import detect_encoding, text_lines

MAX_FILE_BYTES = 50 * 2**20
MAX_ROWS = 500_000
DELIMITERS = ",;\t|"
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NOT_TABLES = {b"%PDF": "a PDF", b"\x1f\x8b": "gzipped", b"PAR1": "a Parquet file", b"\x89PNG": "an image"}
_PAGE = re.compile(r"\s*<(!doctype|!--|\?xml|html|head|body|meta|table|div)", re.IGNORECASE)
_INVISIBLE = re.compile("[\u200b\u2060\ufeff\xad]|_x000D_")
_KEPT_AS_TEXT = re.compile(r"""="([^"]*)"|'([0-9][0-9.-]*)""")


@dataclass(frozen=True)
class Table:
    """Rows as a spreadsheet numbers them, from row 1. ``name`` says where they are, for messages."""

    name: str
    rows: list[list[str]]

    def place(self, index: int) -> str:
        return f"{self.name}, row {index + 1}"


def read_tables(path: Path) -> list[Table]:
    """The tables of a file that hold anything. The format is told from the content."""
    try:
        found = _read(path)
    except OSError as error:
        raise Refusal(f"{path}: {error.strerror or error}.") from error
    found = {label: rows for label, rows in found.items() if any(_tidy(cell) for row in rows for cell in row)}
    if not found:
        raise Refusal(f"{path.name} holds no table. Give a CSV file or a workbook with a header and rows.")
    if sum(map(len, found.values())) > MAX_ROWS:
        raise Refusal(f"{path.name} has more than {MAX_ROWS:,} rows, which no scheme needs. Check the file.")
    return [
        Table(
            f"{path.name}, {label}" if len(found) > 1 else path.name, [list(map(_tidy, row)) for row in rows]
        )
        for label, rows in found.items()
    ]


def _read(path: Path) -> dict[str, list[list[str]]]:
    if path.stat().st_size > MAX_FILE_BYTES:
        raise Refusal(
            f"{path.name} is larger than {MAX_FILE_BYTES >> 20} MB, which no scheme needs. Check the file."
        )
    with path.open("rb") as file:
        head = file.read(4)
        if head.startswith(_WORKBOOKS):
            return {f"sheet {name}": rows for name, rows in read_named_sheets(path).items()}
        for mark, kind in _NOT_TABLES.items():
            if head.startswith(mark):
                raise Refusal(f"{path.name} is {kind}. Give the table as plain CSV, xlsx or xls.")
        file.seek(0)
        encoding, _ = detect_encoding(file, path.name)
        try:
            lines = list(islice(text_lines(file, encoding, path.name), 4 * MAX_ROWS + 1))
        except Refusal as error:
            raise Refusal(
                f"{path.name} is neither a workbook nor {encoding} text. Save it again as xlsx or UTF-8 CSV."
            ) from error
    if len(lines) > 4 * MAX_ROWS:
        raise Refusal(f"{path.name} has more than {MAX_ROWS:,} rows, which no scheme needs. Check the file.")
    if lines:
        # Old exporters end a file with Ctrl-Z.
        lines[-1] = lines[-1].rstrip("\x1a")
    if _PAGE.match("".join(lines[:50])):
        return {f"table {number}": rows for number, rows in enumerate(read_page("".join(lines)), start=1)}
    return {"": _delimited(lines, path.name)}


def _delimited(lines: list[str], name: str) -> list[list[str]]:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_FILE_BYTES))
    # Excel obeys a first line of "sep=;" and does not count it as a row.
    if lines and (declared := re.fullmatch(r'"?sep=([,;|:~\t])"?\s*', lines[0], re.IGNORECASE)):
        lines, delimiter = lines[1:], declared[1]
    else:
        delimiter = max(DELIMITERS, key=lambda each: _regularity(lines[:2000], each))
    return list(islice(_records(lines, delimiter, name), MAX_ROWS + 1))


def _regularity(lines: list[str], delimiter: str) -> float:
    """High when rows split, split evenly, and leave no other delimiter in their first cell."""
    rows = [row for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True) if any(row)]
    split = [row for row in rows if len(row) > 1]
    if not split:
        return 0
    even = Counter(map(len, split)).most_common(1)[0][1]
    clean = sum(not set(row[0]) & set(DELIMITERS) for row in split)
    return (len(split) + even + 2 * clean) / len(rows)


def _records(lines: list[str], delimiter: str, name: str) -> Iterator[list[str]]:
    # A lenient reader would let one unclosed quote swallow the rows after it.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 0
    while (start := reader.line_num) < len(lines):
        number += 1
        try:
            yield next(reader)
        except csv.Error as error:
            if reader.line_num > start + 1 or lines[start].count('"') % 2:
                raise Refusal(
                    f"{name}, row {number}: a quotation mark opens a cell and is not closed. "
                    "Close it, or check that the file is whole."
                ) from error
            yield next(csv.reader([lines[start]], delimiter=delimiter, skipinitialspace=True))


def _tidy(cell: str) -> str:
    cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).strip()
    if cell.isdecimal():
        # Full-width digits, from an East Asian keyboard.
        return unicodedata.normalize("NFKC", cell)
    if kept := _KEPT_AS_TEXT.fullmatch(cell):
        return kept[1] or kept[2] or ""
    return cell
