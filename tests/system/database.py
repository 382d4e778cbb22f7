"""Reaching into an installation's PostgreSQL, as to put its clock back."""

from contextlib import closing

import psycopg2


def sql(deepia, statement):
    """The values of a query's one column."""
    with closing(psycopg2.connect(deepia.environment["DATABASE_URL"])) as database, database:
        cursor = database.cursor()
        cursor.execute(statement)
        return [value for (value,) in cursor] if cursor.description else None
