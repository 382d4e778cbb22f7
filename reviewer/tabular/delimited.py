"""Read CSV and similar text, separated by commas, semicolons, tabs or bars."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain

from reviewer.core.errors import Refusal
from reviewer.tabular.limits import MAX_CELL_CHARACTERS

DELIMITERS = ",;\t|"
HEADER_SEARCH = 50
"""How many rows at the top of a table may be its header."""
SAMPLE_LINES = 2000
HeaderScore = Callable[[list[str]], int]
"""How well a row matches the header that the caller expects. Higher is better."""


def delimited_rows(lines: Iterator[str], name: str, header_score: HeaderScore) -> Iterator[list[str]]:
    csv.field_size_limit(2 * MAX_CELL_CHARACTERS)
    # Old programs end a file with Ctrl-Z.
    lines = (line.rstrip("\x1a") for line in lines)
    sample, size = [], 0
    for line in lines:
        sample.append(line)
        size += len(line)
        if len(sample) == SAMPLE_LINES or size > MAX_CELL_CHARACTERS:
            break
    # Excel obeys a first line of "sep=;" and does not count it as a row.
    if sample and (declared := re.fullmatch(r'"?sep=([,;|:~\t])"?\s*', sample[0], re.IGNORECASE)):
        sample, delimiter = sample[1:], declared[1]
    else:
        delimiter = max(DELIMITERS, key=lambda each: _delimiter_score(sample, each, header_score))
    yield from _split(chain(sample, lines), delimiter, name)


def _delimiter_score(sample: list[str], delimiter: str, header_score: HeaderScore) -> tuple[int, float]:
    """Prefer the best header, then rows of equal length with no other delimiter in their first cell."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(filter(any, csv.reader(sample, delimiter=delimiter, skipinitialspace=True)))
    split = [row for row in rows if len(row) > 1]
    even = max(Counter(map(len, split)).values(), default=0)
    clean = sum(not set(row[0]) & set(DELIMITERS) for row in split)
    regularity = (len(split) + even + 2 * clean) / (len(rows) or 1)
    return max(map(header_score, rows[:HEADER_SEARCH]), default=0), regularity


def _split(lines: Iterable[str], delimiter: str, name: str) -> Iterator[list[str]]:
    row_lines: list[str] = []

    def remember(line: str) -> str:
        row_lines.append(line)
        return line

    # Strict, because a lenient reader lets one unclosed quote swallow the rows after it.
    reader = csv.reader(map(remember, lines), delimiter=delimiter, skipinitialspace=True, strict=True)
    number, widest = 1, 0
    while True:
        try:
            row = next(reader, None)
        except csv.Error as error:
            if "field limit" in str(error):
                raise Refusal(
                    f"{name}, row {number}: a cell has more than {MAX_CELL_CHARACTERS:,} characters, so the "
                    "rest of the file was not read. Shorten it, or look for an unclosed quotation mark."
                ) from error
            # Allow a cell like `"Best" foods` if its quotes close on the same line and it adds no column.
            balanced = len(row_lines) == 1 and row_lines[0].count('"') % 2 == 0
            row = next(csv.reader(row_lines, delimiter=delimiter, skipinitialspace=True)) if balanced else []
            if not row or len(row) > widest > 1:
                raise Refusal(
                    f"{name}, row {number}: a quotation mark is not closed or not doubled, so the rest of the "
                    'file was not read. Put the cell in quotes, and write each " inside it as "".'
                ) from error
        if row is None:
            return
        yield row
        number, widest = number + 1, max(widest, len(row))
        row_lines.clear()
