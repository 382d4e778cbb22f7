"""The tables in a file, each as rows of strings. The format is told from the content, never the name."""

import json
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from typing import IO, Any

from reviewer.core.errors import Refusal
from reviewer.firms.importing import limits
from reviewer.firms.importing.delimited import delimited_rows
from reviewer.firms.importing.entries import BadRow, ReadOptions, Table
from reviewer.firms.importing.tables import COMPLETE, header_score
from reviewer.firms.importing.unpacking import size_of
from reviewer.schemes.readers.workbook import cell_text, open_sheets
from reviewer.tabular.decoding import detect_encoding, text_lines

WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
PARQUET = b"PAR1"
NOT_TEXT = {
    b"%PDF": "a PDF",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"Rar!": "a RAR archive",
    b"7z\xbc\xaf": "a 7z archive",
}
MAX_JSON_KEYS = 1000
NOT_DATA = ("#", "//", "```")


def tables_in(file: IO[bytes], name: str, options: ReadOptions) -> Iterator[Table]:
    head = file.read(4096)
    file.seek(0)
    if head.startswith(WORKBOOKS):
        yield from _sheets(file, name, options)
    elif head.startswith(PARQUET):
        yield Table(name, _parquet_rows(file, name, options), first_row=0)
    else:
        yield _text_table(file, name, head, options)


def _sheets(file: IO[bytes], name: str, options: ReadOptions) -> Iterator[Table]:
    """Each sheet that is a table of firms; if none is, the likeliest, so that its fault can be named."""
    limits.check_size(name, size_of(file), limits.MAX_WORKBOOK, "a workbook")
    sheets = open_sheets(file, name, max_bytes=limits.MAX_WORKBOOK, max_cells=limits.MAX_CELLS)
    sheets = {title: sheet for title, sheet in sheets.items() if sheet.start is not None}
    if not sheets:
        raise Refusal(f"{name} is empty.")
    merits = {
        title: max(header_score(list(map(cell_text, row)), options) for row in sheet.to_python(nrows=50))
        for title, sheet in sheets.items()
    }
    chosen = [title for title in sheets if merits[title] >= COMPLETE] or [max(merits, key=merits.__getitem__)]
    if others := [title for title in sheets if title not in chosen]:
        options.notes.append(f"{name}: left out {', '.join(others)}, with no firm id and text columns.")
    for title in chosen:
        rows = (list(map(cell_text, row)) for row in sheets[title].iter_rows())
        yield Table(f"{name}, sheet {title}" if len(sheets) > 1 else name, rows)


def _parquet_rows(file: IO[bytes], name: str, options: ReadOptions) -> Iterator[list[str]]:
    from pyarrow import ArrowException
    from pyarrow.parquet import ParquetFile

    try:
        table = ParquetFile(file, buffer_size=1 << 20, pre_buffer=False)
        groups = (table.metadata.row_group(group).total_byte_size for group in range(table.num_row_groups))
        limits.check_size(name, sum(groups), limits.MAX_FILE, "an unpacked table")
        yield table.schema_arrow.names
        for batch in table.iter_batches(batch_size=256, use_threads=False):
            for row in zip(*(column.to_pylist() for column in batch.columns), strict=True):
                yield list(map(cell_text, row))
    except (ArrowException, OSError, ValueError, OverflowError) as error:
        raise Refusal(f"{name} is a damaged Parquet file ({error}).") from error


def _text_table(file: IO[bytes], name: str, head: bytes, options: ReadOptions) -> Table:
    if kind := next((kind for magic, kind in NOT_TEXT.items() if head.startswith(magic)), None):
        raise Refusal(f"{name} is {kind}, not a table or a filing.")
    encoding, guessed = (options.encoding, False) if options.encoding else detect_encoding(file, name)
    with closing(text_lines(file, encoding, name)) as lines:
        start = next((line for line in map(str.strip, lines) if line and not line.startswith(NOT_DATA)), "")[
            :1000
        ]
    if sum(character < "\t" for character in start) > max(2, len(start) / 50):
        raise Refusal(f"{name} is not text, a workbook or a Parquet file.")
    if guessed:
        options.notes.append(
            f"{name} is not Unicode: read it as {encoding}. If that is wrong, name its encoding."
        )
    if start.startswith("{") or start == "[" or start.replace(" ", "").startswith("[{"):
        return Table(name, _json_rows(file, encoding, name, whole=start.startswith("[")), first_row=0)
    return Table(name, delimited_rows(file, encoding, name, partial(header_score, options=options)))


def _json_rows(file: IO[bytes], encoding: str, name: str, whole: bool) -> Iterator[list[str]]:
    """JSON Lines, or one array of objects. A first pass finds the keys, which any record may omit."""
    if whole:
        limits.check_size(
            name, size_of(file), limits.MAX_FILING, "a JSON array, which JSON Lines does not have"
        )

    def records() -> Iterator[Any]:
        with closing(text_lines(file, encoding, name)) as lines:
            if not whole:
                yield from (
                    {} if not line.strip() or line.startswith(NOT_DATA) else _parse(line) for line in lines
                )
            elif isinstance(array := _parse("".join(lines)), list):
                yield from array
            else:
                raise Refusal(f"{name}: {array}.")

    keys: dict[str, None] = {}
    for record in records():
        if isinstance(record, dict) and len(keys) < MAX_JSON_KEYS:
            keys |= dict.fromkeys(record)
    if not keys:
        raise Refusal(f"{name} is not JSON Lines: no line is a whole JSON object.")
    yield list(keys)
    for record in records():
        if isinstance(record, dict):
            yield [cell_text(record.get(key)) for key in keys]
        else:
            yield BadRow([str(record) if isinstance(record, ValueError) else "the row is not a JSON object"])


def _parse(text: str) -> Any:
    try:
        # Numbers stay as written: 10.10 is not the code 10.1.
        return json.loads(text, parse_float=str, parse_int=str, strict=False)
    except (ValueError, RecursionError) as error:
        return ValueError(f"it is not valid JSON ({error})")
