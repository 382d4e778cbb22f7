"""Trigram indexes for the firm search, on PostgreSQL. Without them the search works, but reads every firm."""

import logging

from django.apps.registry import Apps
from django.db import DatabaseError, migrations, transaction
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

COLUMNS = ("name", "identifier")


def add_indexes(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    if editor.connection.vendor != "postgresql":
        return
    try:
        with transaction.atomic(using=editor.connection.alias):
            editor.execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
            for column in COLUMNS:
                # The expression is the one that Django writes for icontains.
                editor.execute(
                    f"CREATE INDEX firm_{column}_search ON firms_firm USING gin (UPPER({column}::text) gin_trgm_ops)"
                )
    except DatabaseError as error:
        logging.getLogger(__name__).warning(
            "The firm search has no index, and will be slow in a large project. It needs pg_trgm: %s", error
        )


def remove_indexes(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    for column in COLUMNS:
        editor.execute(f"DROP INDEX IF EXISTS firm_{column}_search")


class Migration(migrations.Migration):
    dependencies = [("firms", "0004_count_filings")]

    operations = [migrations.RunPython(add_indexes, remove_indexes)]
