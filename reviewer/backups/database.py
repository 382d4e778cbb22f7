"""What SQLite and PostgreSQL each need for a backup and a restore."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from django.db import connection, transaction
from django.db.models import Model

from reviewer.core.sql import run_sql

_FOREIGN_KEYS = """
SELECT conrelid::regclass::text, quote_ident(conname), pg_get_constraintdef(oid) FROM pg_constraint
WHERE contype = 'f' AND conrelid = ANY(%s::regclass[])
"""


@contextmanager
def snapshot() -> Iterator[None]:
    """Read the database as it was at one moment, while others go on writing."""
    if connection.vendor == "postgresql":
        with transaction.atomic():
            run_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
        return
    # Not atomic(), which on SQLite takes the write lock.
    run_sql("BEGIN DEFERRED")
    try:
        yield
    finally:
        connection.rollback()


@contextmanager
def all_or_nothing() -> Iterator[None]:
    """One transaction, in which tables can also be created and altered."""
    # SQLite alters tables only with its foreign keys off, and cannot turn them off within a transaction.
    with connection.constraint_checks_disabled(), transaction.atomic():
        yield


def lock(tables: Collection[str], mode: str) -> None:
    if tables and connection.vendor == "postgresql":
        run_sql(f"LOCK TABLE {', '.join(map(connection.ops.quote_name, tables))} IN {mode} MODE")


@contextmanager
def references_checked_last(tables: Collection[str]) -> Iterator[None]:
    """Check foreign keys only at the end, since tables refer to each other in cycles. Use in ``all_or_nothing``."""
    if connection.vendor != "postgresql":
        yield
        connection.check_constraints()
        return
    # Deferred checks would be kept in the server's memory, and made row by row.
    keys = run_sql(_FOREIGN_KEYS, [list(map(connection.ops.quote_name, tables))])
    for table, name, _ in keys:
        run_sql(f"ALTER TABLE {table} DROP CONSTRAINT {name}")
    yield
    for table, name, definition in keys:
        run_sql(f"ALTER TABLE {table} ADD CONSTRAINT {name} {definition}")


def gather_statistics(tables: Collection[str]) -> None:
    """Without statistics, PostgreSQL would plan queries as if the tables were empty."""
    if connection.vendor == "postgresql":
        run_sql(f"ANALYZE {', '.join(map(connection.ops.quote_name, tables))}")


def last_id(model: type[Model]) -> int:
    if not model._meta.auto_field:
        return 0
    if connection.vendor == "postgresql":
        [(last, given_out)] = run_sql(f"SELECT last_value, is_called FROM {_sequence(model)}")
        return last if given_out else last - 1
    return run_sql("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [model._meta.db_table])[0][0] or 0


def set_last_id(model: type[Model], last: int) -> None:
    if not model._meta.auto_field:
        return
    if connection.vendor == "postgresql":
        # Unlike setval, this is undone with the transaction.
        run_sql(f"ALTER SEQUENCE {_sequence(model)} RESTART WITH %s", [last + 1])
    else:
        run_sql("DELETE FROM sqlite_sequence WHERE name = %s", [model._meta.db_table])
        run_sql("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [model._meta.db_table, last])


def _sequence(model: type[Model]) -> str:
    table = connection.ops.quote_name(model._meta.db_table)
    return run_sql("SELECT pg_get_serial_sequence(%s, %s)", [table, model._meta.pk.column])[0][0]
