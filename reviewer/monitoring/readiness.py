"""Whether this process has all that it needs to serve."""

import logging
from collections.abc import Callable
from functools import cache
from pathlib import Path
from tempfile import TemporaryFile

from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from reviewer.backups.schema import known_migrations
from reviewer.core.errors import Refusal
from reviewer.core.sql import run_sql
from reviewer.monitoring.broker import waiting_messages

logger = logging.getLogger(__name__)
_known_migrations = cache(known_migrations)


def readiness() -> dict[str, bool]:
    database = _passes("database", lambda: run_sql("SELECT 1"))
    return {
        "database": database,
        "migrations": database and _passes("migrations", _migrations),
        "storage": _passes("storage", _storage),
        "broker": _passes("broker", waiting_messages),
    }


def _passes(name: str, check: Callable[[], object]) -> bool:
    try:
        check()
    except Exception as error:
        logger.warning("Not ready (%s): %s", name, " ".join(str(error).split()))
        return False
    return True


def _migrations() -> None:
    applied = set(MigrationRecorder(connection).migration_qs.values_list("app", "name"))
    if missing := _known_migrations() - applied:
        raise Refusal(f"{'.'.join(min(missing))} is not applied. Run: deepia migrate")


def _storage() -> None:
    try:
        folder = Path(default_storage.path(""))
    except NotImplementedError:
        default_storage.exists("models")
        return
    folder.mkdir(exist_ok=True)
    # Use an unnamed file, so that a backup that is walking the folder cannot see it.
    with TemporaryFile(dir=folder, buffering=0) as file:
        file.write(b"ready")
