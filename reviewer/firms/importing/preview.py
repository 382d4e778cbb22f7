"""Preview the first rows of an import, so that the user can check and choose the columns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path

from reviewer.core.errors import Refusal
from reviewer.firms.importing.columns import find_columns
from reviewer.firms.importing.entries import FirmRow, ReadOptions
from reviewer.firms.importing.files import is_filing, read_entries
from reviewer.firms.importing.tables import find_headers
from reviewer.firms.importing.unpacking import plain_files

ROWS = 6


@dataclass
class Preview:
    entries: list[FirmRow]
    header: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    """The column that each field is read from. Empty unless the first file is a table."""


def preview(paths: Sequence[Path], options: ReadOptions) -> Preview:
    found = Preview(list(islice(chain.from_iterable(read_entries(path, options) for path in paths), ROWS)))
    for name, file, _ in plain_files(paths[0]):
        try:
            if file and not is_filing(file, name):
                header = find_headers(file, name, options)[0].cells
                columns = find_columns(header, options.scheme, options.columns)
                found.header = [cell for cell in header if cell.strip()]
                found.columns = {each: header[position] for each, position in columns.items()}
        except Refusal:
            pass  # The entries already report this error.
        break
    return found
