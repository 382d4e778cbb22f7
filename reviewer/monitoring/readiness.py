"""Whether this process has all that it needs to serve."""

import logging
import uuid
from collections.abc import Callable
from functools import cache

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from reviewer.errors import Refusal
from reviewer.monitoring.broker import waiting_messages

logger = logging.getLogger(__name__)


def readiness() -> dict[str, bool]:
    database = _passes("database", _database)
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


def _database() -> None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")


def _migrations() -> None:
    applied = set(MigrationRecorder(connection).migration_qs.values_list("app", "name"))
    if missing := _known_migrations() - applied:
        raise Refusal(f"{'.'.join(min(missing))} is not applied. Run: deepia migrate")


@cache
def _known_migrations() -> set[tuple[str, str]]:
    return set(MigrationLoader(None).graph.nodes)


def _storage() -> None:
    name = f"uploads/ready-{uuid.uuid4().hex}"
    try:
        default_storage.save(name, ContentFile(b"ready"))
    finally:
        default_storage.delete(name)
