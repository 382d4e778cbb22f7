"""A project's result as a table: a row for each filing."""

import csv
from collections.abc import Iterator
from datetime import UTC
from io import StringIO

from reviewer.firms.importing.cells import guard_formula
from reviewer.firms.models import Period, Project
from reviewer.sql import bytewise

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


def export_rows(
    project: Project, *, period: Period | None = None, with_text: bool = False
) -> Iterator[list[str]]:
    """The header, then the filings by period and firm id."""
    columns = COLUMNS | ({"text": "document__text"} if with_text else {})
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
