"""A table's rows as JSON lines that mean the same on every database."""

import json
from base64 import b64encode
from collections.abc import Generator, Iterable, Iterator
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import DataError, ProgrammingError, connection, models, transaction
from django.db.models import Field, Model
from django.db.models.functions import Cast
from django.utils.duration import duration_iso_string
from psycopg2.extras import execute_values

from reviewer.core.errors import Refusal

ROWS_READ = 200
"""The number of rows to read at a time. It is small because one row may hold a long filing."""
BYTES_WRITTEN = 2**20
_ROW_ERRORS = (DataError, ProgrammingError, ValidationError, ValueError, LookupError, TypeError)
"""Raised for a value that SQLite accepts and PostgreSQL does not, such as a NUL or an overlong string."""
_JSON_NATIVE_FIELDS = (
    models.BooleanField,
    models.CharField,
    models.FileField,
    models.FloatField,
    models.IntegerField,
    models.JSONField,
    models.TextField,
)


def fields_of(model: type[Model]) -> dict[str, Field]:
    """The model's stored fields, by column name."""
    return {str(field.column): field for field in model._meta.local_concrete_fields if not field.generated}


def dump(model: type[Model]) -> Generator[bytes, None, None]:
    # Dump JSON fields as text, so that JSON's null stays distinct from SQL's NULL.
    values = [
        Cast(field.attname, models.TextField()) if isinstance(field, models.JSONField) else field.attname
        for field in fields_of(model).values()
    ]
    encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=_as_text).encode
    for row in model._base_manager.order_by("pk").values_list(*values).iterator(ROWS_READ):
        yield f"{encode(row)}\n".encode()


def _as_text(value: Any) -> str:
    match value:
        # Django's own encoder would drop the microseconds.
        case date() | time():
            return value.isoformat()
        case timedelta():
            return duration_iso_string(value)
        case bytes() | memoryview():
            return b64encode(value).decode()
        case Decimal() | UUID():
            return str(value)
    raise TypeError(f"A backup cannot hold a {type(value).__name__}.")


def load(model: type[Model], columns: list[str], lines: Iterable[bytes]) -> Iterator[int]:
    """Insert the rows as they are, with no default, signal or ``save``. Yields how many each statement took."""
    fields = fields_of(model)
    kinds = {column: _stored_as(fields[column]) for column in columns}
    for batch in _batches(lines):
        try:
            _insert(model, kinds, batch)
        except _ROW_ERRORS:
            # One at a time, to find the row.
            for line in batch:
                try:
                    _insert(model, kinds, [line])
                except _ROW_ERRORS as error:
                    start = line[:60].decode(errors="ignore").strip()
                    raise Refusal(
                        f"Table {model._meta.db_table}, the row that begins {start}: "
                        f"this database cannot hold it ({' '.join(str(error).split())}). Nothing was restored. "
                        "Fix the row in the original installation, and back up again."
                    ) from error
        yield len(batch)


@transaction.atomic
def _insert(model: type[Model], kinds: dict[str, Field], lines: list[bytes]) -> None:
    rows = [json.loads(line) for line in lines]
    for place, field in enumerate(kinds.values()):
        if not isinstance(field, _JSON_NATIVE_FIELDS):
            for row in rows:
                row[place] = field.get_db_prep_save(field.to_python(row[place]), connection)
    quote = connection.ops.quote_name
    insert = f"INSERT INTO {quote(model._meta.db_table)} ({', '.join(map(quote, kinds))}) VALUES"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            execute_values(cursor.cursor, f"{insert} %s", rows, page_size=len(rows))
        else:
            cursor.executemany(f"{insert} ({', '.join(['%s'] * len(kinds))})", rows)


def _stored_as(field: Field) -> Field:
    return _stored_as(field.target_field) if isinstance(field, models.ForeignKey) else field


def _batches(lines: Iterable[bytes]) -> Iterator[list[bytes]]:
    rows, size = [], 0
    for line in lines:
        rows.append(line)
        size += len(line)
        if size >= BYTES_WRITTEN:
            yield rows
            rows, size = [], 0
    if rows:
        yield rows
