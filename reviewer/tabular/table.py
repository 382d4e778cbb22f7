"""A table of strings, whatever format it was read from."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property


@dataclass
class Table:
    """Use either ``stream``, which reads the open file once, or ``rows``, which loads it all into memory."""

    name: str
    """The file, and the sheet if there are several, for messages."""
    stream: Iterable[list[str]]
    first_row: int = 1
    """The number of the first row. It is 0 in JSON and Parquet, where the header is not a row of the file."""

    @cached_property
    def rows(self) -> list[list[str]]:
        return list(self.stream)

    def place(self, index: int) -> str:
        return f"{self.name}, row {index + self.first_row}"


class BadRow(list[str]):
    """A row that could not be split into cells. Its only cell says why."""


def cell_text(value: object) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, float) and value.is_integer():
        # Spreadsheets round numbers of more than 15 digits. Keep the exponent, so that callers can tell.
        return str(int(value)) if abs(value) < 1e15 else f"{value:E}"
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return value.isoformat() if isinstance(value, date) else str(value)
