"""The little SQL that Django's ORM does not give."""

from typing import Any

from django.db import connection
from django.db.models import Model, QuerySet
from django.db.models.functions import Collate


def bytewise(field: str) -> Collate:
    """Order strings by code point, so that every database and locale sorts ids alike."""
    return Collate(field, "C" if connection.vendor == "postgresql" else "BINARY")


def insert_from(model: type[Model], rows: QuerySet, **columns: Any) -> int:
    """INSERT ... SELECT: one row of ``model`` for each of ``rows``, with an expression for each column."""
    aliases = {f"column_{number}": expression for number, expression in enumerate(columns.values())}
    select, parameters = rows.order_by().annotate(**aliases).values_list(*aliases).query.sql_with_params()
    quote = connection.ops.quote_name
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {quote(model._meta.db_table)} ({', '.join(map(quote, columns))}) {select}",
            parameters,
        )
        return cursor.rowcount


def share_lock(row: Model) -> None:
    """Keep others from changing a row until this transaction ends, without making readers take turns."""
    # On SQLite a transaction already has the whole database to itself.
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f'SELECT 1 FROM "{row._meta.db_table}" WHERE id = %s FOR SHARE', [row.pk])
