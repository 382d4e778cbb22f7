"""The rows of a table, in any format, as entries."""

from collections.abc import Iterator
from itertools import chain, islice

from reviewer.errors import Refusal
from reviewer.firms.importing import cells
from reviewer.firms.importing.columns import FIELDS, REQUIRED, check_columns, find_columns, simplify
from reviewer.firms.importing.delimited import HEADER_SEARCH
from reviewer.firms.importing.entries import Entry, ReadOptions


def header_merit(row: list[str], options: ReadOptions) -> int:
    found = find_columns([cell[:100] for cell in row], options.scheme, options.columns)
    return len(found) + 10 * all(field in found for field in REQUIRED)


def table_entries(rows: Iterator[list[str]], name: str, options: ReadOptions) -> Iterator[Entry]:
    """Find the header under any title rows, and read the rows below it."""
    numbered = ((number, row) for number, row in enumerate(rows, start=1) if any(map(str.strip, row)))
    head = list(islice(numbered, HEADER_SEARCH))
    if not head:
        raise Refusal(f"{name} is empty.")
    start = max(range(len(head)), key=lambda index: header_merit(head[index][1], options))
    header = head[start][1]
    columns = find_columns(header, options.scheme, options.columns)
    check_columns(header, columns, options.columns, name)
    if "period" not in columns and not options.period:
        raise Refusal(f"{name} has no period column. Give its period with --period, such as --period 2025.")
    names = [simplify(cell) for cell in header]
    if renamed := [f"{header[at].strip()} as {f}" for f, at in columns.items() if names[at] != simplify(f)]:
        options.notes.append(f"{name}: read {', '.join(renamed)}.")
    # In an export, a code that the model gave must not come back as an expert's.
    status = names.index("status") if {"status", "suggestedcode"} <= set(names) else None
    needed = 1 + max(position for field, position in columns.items() if field != "code")
    for number, row in chain(head[start + 1 :], numbered):
        if row == header:
            continue
        values = {field: row[at] if at < len(row) else "" for field, at in columns.items()}
        if status is not None and row[status : status + 1] == ["auto_accepted"]:
            values["code"] = ""
        entry = Entry(f"{name}, row {number}", *(values.get(field, "") for field in FIELDS))
        if len(row) < needed or any(map(str.strip, row[len(header) :])):
            cause = f"the row has {len(row)} cells and the header has {len(header)}"
            yield entry._replace(problem=cause + (". Put the text in quotes" if len(row) > needed else ""))
        else:
            yield _cleaned(entry, options.period)


def _cleaned(entry: Entry, given_period: str) -> Entry:
    firm_id, name, period, text, code = (cells.unguard_formula(cell) for cell in entry[1:6])
    try:
        period = cells.clean_period(period) or given_period
        if not period:
            raise Refusal("the period is empty. Fill it in, or give --period")
        if given_period and period != given_period:
            raise Refusal(
                f"the row's period is {period}, but --period says {given_period}. "
                "Drop --period, or ignore the column with --column period="
            )
        firm_id, name, text = cells.clean_firm_id(firm_id), cells.clean_line(name), cells.clean_text(text)
        return Entry(entry.source, firm_id, name, period, text, cells.clean_line(code))
    except Refusal as error:
        return entry._replace(problem=str(error))
