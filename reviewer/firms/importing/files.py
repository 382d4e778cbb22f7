"""Read the firms in the tables and SEC filings at a path."""

from collections.abc import Iterator
from pathlib import Path
from typing import IO

from reviewer.core.errors import Refusal
from reviewer.firms.importing.cells import clean_line, clean_text
from reviewer.firms.importing.entries import FirmRow, ReadOptions
from reviewer.firms.importing.tables import find_headers, table_entries
from reviewer.firms.importing.unpacking import plain_files
from reviewer.sec import looks_like_filing, read_filing
from reviewer.tabular.limits import MAX_CELL_CHARACTERS, MAX_DOCUMENT, check_size, size_of
from reviewer.tabular.reading import PARQUET, WORKBOOKS


def read_entries(path: Path, options: ReadOptions) -> Iterator[FirmRow]:
    """An unreadable file becomes one bad row, so that the other files are still read."""
    for name, file, problem in plain_files(path):
        try:
            if file is None:
                raise Refusal(problem)
            if is_filing(file, name):
                yield filing_entry(file, name, options)
            else:
                for header in find_headers(file, name, options):
                    yield from table_entries(header, options)
        except Refusal as error:
            yield FirmRow("", problem=str(error).removesuffix("."))


def is_filing(file: IO[bytes], name: str) -> bool:
    head = file.read(1 << 16)
    file.seek(0)
    return not head.startswith((*WORKBOOKS, PARQUET)) and looks_like_filing(head, name.removesuffix(".gz"))


def filing_entry(file: IO[bytes], name: str, options: ReadOptions) -> FirmRow:
    check_size(name, size_of(file), MAX_DOCUMENT, "one filing", "Give only its main document.")
    filing = read_filing(file.read(), name.removesuffix(".gz"))
    period = options.period or filing.year or options.default_period
    source = ", ".join(filter(None, [name, filing.form, filing.section]))
    if not period:
        raise Refusal(f"{name} does not say when it was filed.", "give_period")
    return FirmRow(
        source,
        firm_id=clean_line(filing.firm_id)[:100],
        name=clean_line(filing.name),
        period=period,
        text=clean_text(filing.text[:MAX_CELL_CHARACTERS]),
        code=filing.sic if options.header_sic else "",
        warning=filing.problem,
        filed_on=filing.filed,
        header_sic=filing.sic,
        is_filing=True,
    )
