"""Export a project as a table, with a row for each filing."""

import csv
import json
from collections.abc import Callable, Iterator
from datetime import UTC
from io import StringIO
from itertools import chain
from tempfile import TemporaryDirectory, TemporaryFile
from typing import Any, NamedTuple

from django.db.models import Case, Q, When
from django.db.models.fields.json import KeyTextTransform
from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header
from xlsxwriter import Workbook

from reviewer.core.errors import Refusal
from reviewer.core.sql import bytewise
from reviewer.firms.importing.cells import guard_formula
from reviewer.firms.models import BY_PEOPLE, Blind
from reviewer.projects.models import Period, Project
from reviewer.projects.services import period_named

SHEET_ROWS = 1_048_575
CELL_CHARACTERS = 32_767
COLUMNS = {
    "firm_id": "firm__identifier",
    "name": "name",
    "period": "period__name",
    "status": "status",
    "code": "assignment__industry__code",
    "title": "assignment__industry__title",
    "suggested_code": "prediction__industry__code",
    "score": "prediction__score",
    "decided_by": "assignment__user__username",
    "decided_at": "assignment__created_at",
    "model_version": "prediction__batch__model_version__number",
}
HAD_A_PART = Q(prediction__own_score__isnull=False) | Q(assignment__source__in=BY_PEOPLE, blind=Blind.NO)
"""A second opinion was part of the score, or was on the screen of the person who decided."""


def export_rows(
    project: Project, *, period: Period | None = None, with_text: bool = False
) -> Iterator[list[str]]:
    """Yield the header, then the filings, sorted by period and firm id."""
    columns: dict[str, Any] = COLUMNS | ({"text": "document__text"} if with_text else {})
    if project.filings.filter(old_industry__isnull=False).exists():
        columns["old_code"] = "old_industry__code"
    if project.questions.exists():
        columns["second_opinion"] = Case(
            When(HAD_A_PART, then=KeyTextTransform("adviser", "prediction__second_opinion"))
        )
    yield list(columns)
    for each in [period] if period else project.periods.all():
        rows = each.filings.order_by(bytewise("firm__identifier")).values_list(*columns.values())
        for values in rows.iterator(chunk_size=200 if with_text else 2000):
            row = dict(zip(columns, values, strict=True))
            if row["score"] is not None:
                row["score"] = f"{row['score']:.6f}"
            if row["decided_at"]:
                row["decided_at"] = row["decided_at"].astimezone(UTC).isoformat(timespec="seconds")
            yield ["" if value is None else str(value) for value in row.values()]


def as_csv(rows: Iterator[list[str]]) -> Iterator[bytes]:
    buffer = StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    for row in rows:
        writer.writerow(map(guard_formula, row))
        if buffer.tell() > 1 << 16:
            yield buffer.getvalue().encode()
            buffer.seek(0)
            buffer.truncate()
    yield buffer.getvalue().encode()


def as_json_lines(rows: Iterator[list[str]]) -> Iterator[bytes]:
    header = next(rows)
    for row in rows:
        record: dict[str, Any] = {name: value or None for name, value in zip(header, row, strict=True)}
        record["score"] = float(record["score"]) if record["score"] else None
        yield json.dumps(record, ensure_ascii=False).encode() + b"\n"


def as_workbook(rows: Iterator[list[str]]) -> Iterator[bytes]:
    """Every cell but the score is typed as text, so no zero is dropped and no formula runs."""
    header = next(rows)
    score = header.index("score")
    with TemporaryDirectory() as folder, TemporaryFile() as file:
        with Workbook(file, {"constant_memory": True, "tmpdir": folder, "use_zip64": True}) as book:
            sheet, line = _new_sheet(book, header), 0
            for row in rows:
                if line == SHEET_ROWS:
                    sheet, line = _new_sheet(book, header), 0
                line += 1
                for column, value in enumerate(row):
                    if len(value.encode("utf-16-le")) > 2 * CELL_CHARACTERS:
                        raise Refusal(
                            f"The {header[column]} of firm {row[0]} has {len(value):,} characters, and a "
                            f"workbook's cell holds {CELL_CHARACTERS:,}. Export as CSV or JSON Lines."
                        )
                    if value and column == score:
                        sheet.write_number(line, column, float(value))
                    elif value:
                        sheet.write_string(line, column, value)
        file.seek(0)
        yield from iter(lambda: file.read(1 << 16), b"")


def _new_sheet(book: Workbook, header: list[str]) -> Any:
    sheet = book.add_worksheet()
    sheet.freeze_panes(1, 0)
    sheet.write_row(0, 0, header)
    return sheet


class Format(NamedTuple):
    write: Callable[[Iterator[list[str]]], Iterator[bytes]]
    content_type: str


FORMATS = {
    "csv": Format(as_csv, "text/csv; charset=utf-8"),
    "xlsx": Format(as_workbook, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    "jsonl": Format(as_json_lines, "application/jsonl"),
}


def export_file(project: Project, period: str, format: str, with_text: bool) -> Iterator[bytes]:
    rows = export_rows(project, period=period_named(project, period) if period else None, with_text=with_text)
    blocks = FORMATS[format].write(rows)
    # Make the first block now, so that an error comes before a download starts or a file is overwritten.
    return chain([next(blocks, b"")], blocks)


def export_download(
    project: Project, *, period: str = "", format: str = "", with_text: bool = False
) -> StreamingHttpResponse:
    suffix = format or "csv"
    blocks = export_file(project, period, suffix, with_text)
    response = StreamingHttpResponse(blocks, content_type=FORMATS[suffix].content_type)
    name = " ".join(f"{project} {period}".split())
    response["Content-Disposition"] = content_disposition_header(True, f"{name}.{suffix}") or ""
    return response
