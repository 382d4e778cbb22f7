"""From a path to its entries. A file's kind is told from its content."""

import gzip
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO, cast

from reviewer.decoding import detect_encoding
from reviewer.errors import Refusal
from reviewer.firms.importing.delimited import delimited_rows
from reviewer.firms.importing.entries import Entry, ReadOptions
from reviewer.firms.importing.tables import header_merit, table_entries


def read_entries(path: Path, options: ReadOptions) -> Iterator[Entry]:
    try:
        with path.open("rb") as file:
            packed = file.read(2) == b"\x1f\x8b"
            file.seek(0)
            yield from _read(
                cast(IO[bytes], gzip.GzipFile(fileobj=file)) if packed else file, path.name, options
            )
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise Refusal(f"{path.name} is cut off or damaged ({error}).") from error
    except OSError as error:
        raise Refusal(f"{path}: {error.strerror or error}.") from error


def _read(file: IO[bytes], name: str, options: ReadOptions) -> Iterator[Entry]:
    encoding, guessed = (options.encoding, False) if options.encoding else detect_encoding(file, name)
    if guessed:
        options.notes.append(
            f"{name} is not Unicode: read it as {encoding}. If that is wrong, give --encoding."
        )
    rows = delimited_rows(file, encoding, name, partial(header_merit, options=options))
    yield from table_entries(rows, name, options)
