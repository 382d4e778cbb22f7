"""Size limits for reading files. docs/inputs.md lists them."""

import os
from typing import IO, NamedTuple

from reviewer.core.errors import Refusal

MIB, GIB = 2**20, 2**30
MAX_FILE = 20 * GIB
"""Bytes of one table, or of everything in one archive."""
MAX_DOCUMENT = 256 * MIB
"""Bytes of a text that is parsed in memory, such as a JSON array or a web page."""
MAX_CELL_CHARACTERS = 5_000_000


class WorkbookLimits(NamedTuple):
    """Workbooks have lower limits than other tables, because they are read into memory."""

    unpacked_bytes: int = 2 * GIB
    cells: int = 60_000_000


def size_of(file: IO[bytes]) -> int:
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    return size


def check_size(
    name: str, size: int, limit: int, what: str, advice: str = "Split it into smaller files."
) -> None:
    if size > limit:
        shown = f"{limit // GIB} GiB" if limit >= GIB else f"{limit // MIB} MiB"
        raise Refusal(f"{name} is larger than {shown}, the limit for {what}. {advice}")
