"""How much an import takes. docs/inputs.md states these."""

from reviewer.core.errors import Refusal

GIB = 2**30
MAX_FILE = 20 * GIB
"""Bytes of one table, and of all that one archive unpacks to."""
MAX_WORKBOOK = 2 * GIB
"""Unpacked bytes of a workbook, which unlike other tables is read into memory."""
MAX_CELLS = 60_000_000
MAX_FILING = GIB // 4
MAX_ARCHIVE_FILES = 500_000
MAX_ROWS = 20_000_000
MAX_TEXT = 5_000_000
# Text packs to about a fifth. Only a small file may do hundreds of times better.
MAX_PACKING, ANY_PACKING_BELOW = 500, GIB // 4


def check_size(name: str, size: int, limit: int, what: str) -> None:
    if size > limit:
        raise Refusal(
            f"{name} is over {limit / GIB:g} GiB, the limit for {what}. Split it into smaller files."
        )


def check_unpacked(name: str, unpacked: int, packed: int) -> None:
    check_size(name, unpacked, MAX_FILE, "an unpacked archive")
    if unpacked > max(ANY_PACKING_BELOW, MAX_PACKING * packed):
        raise Refusal(f"{name} unpacks to over {MAX_PACKING} times its size, which no real data does.")
