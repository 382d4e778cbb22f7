"""Turn the rows of a table into firms."""

from collections.abc import Iterator
from functools import partial
from itertools import chain, islice
from typing import IO, Any, NamedTuple

from reviewer.core.errors import Refusal
from reviewer.core.remedies import remedy
from reviewer.firms.importing import cells
from reviewer.firms.importing.columns import CODE_LIKE, REQUIRED, check_columns, find_columns, simplify
from reviewer.firms.importing.entries import FirmRow, ReadOptions
from reviewer.tabular.delimited import HEADER_SEARCH
from reviewer.tabular.reading import read_tables
from reviewer.tabular.table import BadRow, Table

COMPLETE = 10
"""A header that has every required column scores at least this."""


class Header(NamedTuple):
    """A table's header row, and the rows below it that are not empty, each with its index."""

    table: Table
    cells: list[str]
    score: int
    rows: Iterator[tuple[int, list[str]]]


def find_headers(file: IO[bytes], name: str, options: ReadOptions) -> list[Header]:
    """Find each table of firms in a file. If there is none, return the closest, to report what it lacks."""
    tables = read_tables(
        file,
        name,
        encoding=options.encoding,
        header_score=partial(_header_score, options=options),
        warn=lambda message: options.notes.append(f"{message} {remedy('wrong_encoding')}"),
    )
    headers = [header for table in tables if (header := _find_header(table, options))]
    if not headers:
        raise Refusal(f"{name} is empty or has no table. Give a table with a header and a row for each firm.")
    closest = max(headers, key=lambda each: each.score)
    chosen = [each for each in headers if each.score >= COMPLETE] or [closest]
    if others := [each.table.name.removeprefix(f"{name}, ") for each in headers if each not in chosen]:
        options.notes.append(
            f"{name}: skipped {', '.join(others)}, where no firm id and text columns were found."
        )
    return chosen


def _header_score(row: list[str], options: ReadOptions) -> int:
    found = find_columns([cell[:100] for cell in row], options.scheme, options.columns)
    return len(found) + COMPLETE * all(field in found for field in REQUIRED)


def _find_header(table: Table, options: ReadOptions) -> Header | None:
    """The header may be below some title rows. An empty table has none."""
    rows = ((index, row) for index, row in enumerate(table.stream) if any(map(str.strip, row)))
    top, scores = [], []
    for index, row in islice(rows, HEADER_SEARCH):
        top.append((index, row))
        scores.append((_header_score(row, options), sum(map(bool, row))))
        if scores[-1][0] >= COMPLETE:
            break
    if not top:
        return None
    best = scores.index(max(scores))
    return Header(table, top[best][1], scores[best][0], chain(top[best + 1 :], rows))


def table_entries(found: Header, options: ReadOptions) -> Iterator[FirmRow]:
    name, header = found.table.name, found.cells
    columns = find_columns(header, options.scheme, options.columns)
    check_columns(header, columns, options.columns, name)
    if "period" not in columns and not (options.period or options.default_period):
        raise Refusal(f"{name} has no period column.", "give_period")
    names = [simplify(cell) for cell in header]
    if renamed := [f"{header[at].strip()} as {f}" for f, at in columns.items() if names[at] != simplify(f)]:
        options.notes.append(f"{name}: read {', '.join(renamed)}.")
    # When an export is imported again, the model's codes must not become expert codes, unless corrected.
    exported = [names.index(each) for each in ("status", "suggestedcode") if each in names]
    likely = [cell.strip() for cell in header if CODE_LIKE.search(simplify(cell))]
    if likely and "code" not in columns and "code" not in options.columns:
        options.notes.append(
            f"{name}: no codes were read. If {likely[0]} holds them, name it as the code column."
        )
    needed = 1 + max(position for field, position in columns.items() if field != "code")
    for index, row in found.rows:
        if isinstance(row, BadRow):
            yield FirmRow(found.table.place(index), problem=row[0])
        if isinstance(row, BadRow) or row == header:
            continue
        values: dict[str, Any] = {field: row[at] if at < len(row) else "" for field, at in columns.items()}
        if [row[at] for at in exported if at < len(row)] == ["auto_accepted", values.get("code")]:
            values["code"] = ""
        entry = FirmRow(found.table.place(index), **values)
        if len(row) < needed or any(map(str.strip, row[len(header) :])):
            advice = "Put the text in quotes" if len(row) > needed else "Add the missing cells"
            yield entry._replace(
                problem=f"the row has {len(row)} cells and the header has {len(header)}. {advice}"
            )
        else:
            yield _cleaned(entry, options)


def _cleaned(entry: FirmRow, options: ReadOptions) -> FirmRow:
    firm_id, name, period, text, code = (cells.unguard_formula(cell) for cell in entry[1:6])
    try:
        period = cells.clean_period(period) or options.period or options.default_period
        if not period:
            raise Refusal("the period is empty.", "give_period")
        if options.period and period != options.period:
            raise Refusal(
                f"the row's period is {period}, but {options.period} was given for all rows.",
                "periods_differ",
            )
        firm_id, name, text = cells.clean_firm_id(firm_id), cells.clean_line(name), cells.clean_text(text)
        if not text and firm_id.casefold().rstrip(":") in ("total", "totals", "grand total", "sum"):
            raise Refusal("this is a row of totals, not a firm. Delete it")
        return FirmRow(entry.source, firm_id, name, period, text, cells.clean_line(code))
    except Refusal as error:
        return entry._replace(problem=str(error))
