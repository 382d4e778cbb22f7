"""Find the tables in a file. The format is detected from the content, never from the name."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from functools import partial
from typing import IO, Any

from reviewer.core.errors import Refusal
from reviewer.tabular.decoding import detect_encoding, text_lines
from reviewer.tabular.delimited import HeaderScore, delimited_rows
from reviewer.tabular.limits import MAX_DOCUMENT, WorkbookLimits, check_size, size_of
from reviewer.tabular.records import COMMENT_STARTS, json_rows, parquet_rows
from reviewer.tabular.table import Table
from reviewer.tabular.webpage import read_page
from reviewer.tabular.workbook import read_workbook

WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
PARQUET = b"PAR1"
NOT_TABLES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"\x1f\x8b": "gzipped",
    b"Rar!": "a RAR archive",
    b"7z\xbc\xaf": "a 7z archive",
}
_PAGE = re.compile(r"<(!doctype|!--|\?xml|html|head|body|meta|table|div)", re.IGNORECASE)


def read_tables(
    file: IO[bytes],
    name: str,
    *,
    encoding: str = "",
    header_score: HeaderScore = lambda row: 0,
    workbook_limits: WorkbookLimits | None = None,
    warn: Callable[[str], None] = lambda message: None,
) -> list[Table]:
    """Return the tables of a seekable file, which must stay open while their rows are read."""
    head = file.read(4)
    file.seek(0)
    if head in WORKBOOKS:
        return _named(name, "sheet", read_workbook(file, name, workbook_limits or WorkbookLimits()))
    if head == PARQUET:
        return [Table(name, parquet_rows(file, name), first_row=0)]
    for signature, kind in NOT_TABLES.items():
        if head.startswith(signature):
            raise Refusal(f"{name} is {kind}. Give the table as a plain CSV or Excel file.")
    encoding, guessed = (encoding, False) if encoding else detect_encoding(file, name)
    open_lines = partial(text_lines, file, encoding, name)
    with closing(open_lines()) as lines:
        content = (line for line in map(str.strip, lines) if line and not line.startswith(COMMENT_STARTS))
        start = next(content, "")[:1000]
    if sum(character < "\t" for character in start) > max(2, len(start) / 50):
        raise Refusal(f"{name} is not text, a workbook or a Parquet file. Save it as CSV or xlsx.")
    if guessed:
        warn(f"{name} is not Unicode, so it was read as {encoding}. Check that its letters look right.")
    is_array = start == "[" or start.replace(" ", "").startswith("[{")
    if is_array:
        check_size(name, size_of(file), MAX_DOCUMENT, "a JSON array", "Save it as JSON Lines.")
    if is_array or start.startswith("{"):
        return [Table(name, json_rows(open_lines, name, is_array), first_row=0)]
    if _PAGE.match(start):
        check_size(name, size_of(file), MAX_DOCUMENT, "a web page", "Save the table as CSV.")
        found = read_page("".join(open_lines()))
        # A CSV file may also start with an HTML comment.
        if found or not start.startswith("<!--"):
            return _named(name, "table", dict(enumerate(found, start=1)))
    return [Table(name, delimited_rows(open_lines(), name, header_score))]


def _named(name: str, kind: str, parts: Mapping[Any, Iterable[list[str]]]) -> list[Table]:
    return [Table(f"{name}, {kind} {key}" if len(parts) > 1 else name, rows) for key, rows in parts.items()]
