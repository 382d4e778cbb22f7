"""Raw SQL on an installation's database, of either kind."""

import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path

import psycopg2

# These are worked out from other tables, so a release may rebuild them.
COUNTS = {"firms_filingcount", "quality_auditcount", "quality_confusion"}
BOOKKEEPING = {"auth_permission", "django_content_type", "django_migrations"}


def home_of(deepia):
    return Path(deepia.environment["DEEPIA_HOME"])


@contextmanager
def connect(deepia):
    """A cursor, whose work is committed at the end."""
    url = deepia.environment.get("DATABASE_URL")
    connection = psycopg2.connect(url) if url else sqlite3.connect(home_of(deepia) / "deepia.sqlite3", 60)
    with closing(connection), connection:
        yield connection.cursor()


def select(deepia, query):
    with connect(deepia) as cursor:
        return _rows(cursor, query)


def stored_rows(deepia):
    """Each table's rows, but for the counts and Django's bookkeeping."""
    listing = (
        "SELECT tablename AS name FROM pg_tables WHERE schemaname = 'public'"
        if deepia.environment.get("DATABASE_URL")
        else "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite_%'"
    )
    with connect(deepia) as cursor:
        tables = {row["name"] for row in _rows(cursor, listing)} - COUNTS - BOOKKEEPING
        return {table: _rows(cursor, f'SELECT * FROM "{table}"') for table in sorted(tables)}


def _rows(cursor, query):
    cursor.execute(query)
    columns = [column[0] for column in cursor.description]
    return [dict(zip(columns, row, strict=True)) for row in cursor.fetchall()]
