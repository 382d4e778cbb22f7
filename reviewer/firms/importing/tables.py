"""The rows of a table, in any format, as entries."""

from collections.abc import Iterator
from itertools import chain, islice

from reviewer.core.errors import Refusal
from reviewer.firms.importing import cells
from reviewer.firms.importing.columns import (
    CODE_LIKE,
    FIELDS,
    REQUIRED,
    check_columns,
    find_columns,
    simplify,
)
from reviewer.firms.importing.delimited import HEADER_SEARCH
from reviewer.firms.importing.entries import BadRow, FirmRow, ReadOptions, Table

COMPLETE = 10
"""The fit_score of a header that has every required column."""


def header_score(row: list[str], options: ReadOptions) -> int:
    found = find_columns([cell[:100] for cell in row], options.scheme, options.columns)
    return len(found) + COMPLETE * all(field in found for field in REQUIRED)


def split_header(table: Table, options: ReadOptions) -> tuple[list[str], Iterator[tuple[int, list[str]]]]:
    """The header, under any title rows, and the numbered rows below it that are not empty."""
    numbered = (
        (number, row) for number, row in enumerate(table.rows, table.first_row) if any(map(str.strip, row))
    )
    head: list[tuple[int, list[str]]] = []
    for numbered_row in islice(numbered, HEADER_SEARCH):
        head.append(numbered_row)
        if header_score(numbered_row[1], options) >= COMPLETE:
            break
    if not head:
        raise Refusal(f"{table.name} is empty.")
    start = max(
        range(len(head)), key=lambda at: (header_score(head[at][1], options), sum(map(bool, head[at][1])))
    )
    return head[start][1], chain(head[start + 1 :], numbered)


def table_entries(table: Table, options: ReadOptions) -> Iterator[FirmRow]:
    name, (header, rows) = table.name, split_header(table, options)
    columns = find_columns(header, options.scheme, options.columns)
    check_columns(header, columns, options.columns, name)
    if "period" not in columns and not (options.period or options.default_period):
        raise Refusal(f"{name} has no period column.", "give_period")
    names = [simplify(cell) for cell in header]
    if renamed := [f"{header[at].strip()} as {f}" for f, at in columns.items() if names[at] != simplify(f)]:
        options.notes.append(f"{name}: read {', '.join(renamed)}.")
    # In an export, a code that the model gave must not come back as an expert's. A corrected one may.
    exported = [names.index(each) for each in ("status", "suggestedcode") if each in names]
    likely = [cell.strip() for cell in header if CODE_LIKE.search(simplify(cell))]
    if likely and "code" not in columns and "code" not in options.columns:
        options.notes.append(
            f"{name}: no codes were read. If {likely[0]} holds them, name it as the code column."
        )
    needed = 1 + max(position for field, position in columns.items() if field != "code")
    for number, row in rows:
        if isinstance(row, BadRow):
            yield FirmRow(f"{name}, row {number}", problem=row[0])
        if isinstance(row, BadRow) or row == header:
            continue
        values = {field: row[at] if at < len(row) else "" for field, at in columns.items()}
        if [row[at] for at in exported if at < len(row)] == ["auto_accepted", values.get("code")]:
            values["code"] = ""
        entry = FirmRow._make(
            [f"{name}, row {number}", *(values.get(field, "") for field in FIELDS), *FirmRow("")[6:]]
        )
        if len(row) < needed or any(map(str.strip, row[len(header) :])):
            cause = f"the row has {len(row)} cells and the header has {len(header)}"
            yield entry._replace(problem=cause + (". Put the text in quotes" if len(row) > needed else ""))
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
