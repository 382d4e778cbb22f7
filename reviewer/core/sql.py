"""The few SQL statements that Django's ORM cannot express."""

from typing import Any

from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models import Model, QuerySet, Subquery
from django.db.models.functions import Collate


def run_sql(statement: str, parameters: list[Any] | None = None) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(statement, parameters)
        return cursor.fetchall() if cursor.description else []


def bytewise(field: str | Subquery) -> Collate:
    """Order strings by code point, so that every database and locale sorts ids alike."""
    return Collate(field, "C" if connection.vendor == "postgresql" else "BINARY")


def insert_from(model: type[Model], rows: QuerySet, **columns: Any) -> int:
    """INSERT ... SELECT: one row of ``model`` for each of ``rows``, with an expression for each column.

    The ``rows`` stay locked to the end of the transaction.
    """
    aliases = {f"column_{number}": expression for number, expression in enumerate(columns.values())}
    try:
        select, parameters = rows.order_by().annotate(**aliases).values_list(*aliases).query.sql_with_params()
    except EmptyResultSet:
        return 0
    quote = connection.ops.quote_name
    if connection.vendor == "postgresql":
        select += f" FOR NO KEY UPDATE OF {quote(rows.model._meta.db_table)}"
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {quote(model._meta.db_table)} ({', '.join(map(quote, columns))}) {select}",
            parameters,
        )
        return cursor.rowcount


def share_lock(row: Model) -> None:
    """Stop others changing a row until this transaction ends. Several transactions can hold this lock at once."""
    # On SQLite a transaction already has the whole database to itself.
    if connection.vendor == "postgresql":
        run_sql(f'SELECT 1 FROM "{row._meta.db_table}" WHERE id = %s FOR SHARE', [row.pk])


def disable_jit_and_parallel_workers(*, connection: BaseDatabaseWrapper, **signal: Any) -> None:
    """Turn off two PostgreSQL optimisations that make our queries slower.

    JIT compilation takes longer than the query, and parallel workers read far more rows than a page shows.
    """
    if connection.vendor == "postgresql":
        with connection.connection.cursor() as cursor:
            cursor.execute("SET jit = off; SET max_parallel_workers_per_gather = 0")


def analyse(model: type[Model], *columns: str) -> None:
    """Update PostgreSQL's statistics after inserting many rows, without waiting for autovacuum."""
    if connection.vendor == "postgresql":
        run_sql(f'ANALYZE "{model._meta.db_table}" ({", ".join(columns)})')
