"""CSV and its kin, with any usual delimiter."""

import csv
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from itertools import islice
from typing import IO

from reviewer.core.errors import Refusal
from reviewer.firms.importing.limits import MAX_TEXT
from reviewer.tabular.decoding import text_lines

DELIMITERS = ",;\t|"
HEADER_SEARCH = 50


def delimited_rows(
    file: IO[bytes], encoding: str, name: str, fit_score: Callable[[list[str]], int]
) -> Iterator[list[str]]:
    """Rows of cells, split at the delimiter that gives the header with the most ``fit_score``."""
    csv.field_size_limit(2 * MAX_TEXT)
    with closing(text_lines(file, encoding, name)) as lines:
        head = list(islice(lines, HEADER_SEARCH))

    def best_header(delimiter: str) -> tuple[int, int]:
        best = (0, 0)
        with suppress(csv.Error):
            for row in csv.reader(head, delimiter=delimiter):
                best = max(best, (fit_score(row), len(row) * (best == (0, 0))))
        return best

    delimiter, number = max(DELIMITERS, key=best_header), 0
    # Strict, since a lenient reader lets one stray quote swallow the rows after it.
    with closing(text_lines(file, encoding, name)) as lines:
        try:
            for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True):
                number += 1
                yield row
        except csv.Error as error:
            if "field limit" in str(error):
                cause = (
                    f"a cell is over the limit of {MAX_TEXT:,} characters, or a quotation mark is not closed"
                )
                raise Refusal(
                    f"{name}, row {number + 1}: {cause}. The rows from here on were not read."
                ) from error
            raise Refusal(
                f"{name}, row {number + 1}: a quotation mark is not closed or not doubled, "
                "so the rows from here on were not read. "
                'Put the cell in quotes, and write each " inside it as "".'
            ) from error
