"""Restoring a backup: create the tables of the release that wrote it, load the rows, then apply later migrations."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.contrib.contenttypes.models import ContentType
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import IntegrityError, connection

from reviewer.backups import archive, database, rows, schema
from reviewer.core import locks
from reviewer.core.commands import Report, prepare_database, refuse_later_release
from reviewer.core.errors import Refusal
from reviewer.core.storage import store_whole
from reviewer.jobs.models import UNFINISHED, Job, JobState
from reviewer.projects.models import Project

LEFT_UNFINISHED = "It had not finished when the backup was made. Start it again."


def restore(path: Path, report: Report = lambda done, stage: None) -> archive.Manifest:
    """Restore into an empty installation. If anything fails, the installation is left as it was."""
    refuse_later_release()
    _require_empty()
    report(0, "Checking the backup")
    with archive.reading(path) as backup, locks.hold("migrate"):
        tables = _tables_of(path, backup.manifest)
        prepare_database()
        with database.all_or_nothing(), _files_restored(backup):
            # A server may be running, and someone may have made the first account since.
            database.lock(schema.tables_at(schema.applied_migrations()), "ACCESS EXCLUSIVE")
            _require_empty()
            schema.migrate_to(frozenset(backup.manifest.migrations))
            try:
                _fill(tables, backup, report)
            except IntegrityError as error:
                raise Refusal(
                    f"{path}: its rows do not fit together, so nothing was restored. {error}"
                ) from error
            report(0.95, "Bringing it up to this release")
            database.gather_statistics(tables)
            schema.migrate_to(schema.known_migrations())
            ContentType.objects.clear_cache()
            # No migration is left, but this adds the content types and permissions of newer models.
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
            Job.objects.filter(state__in=UNFINISHED).update(state=JobState.FAILED, error=LEFT_UNFINISHED)
            for project in Project.objects.all():
                project.inbox.mkdir(parents=True, exist_ok=True)
    return backup.manifest


def _require_empty() -> None:
    if schema.has_data(schema.tables_at(schema.applied_migrations())):
        raise Refusal(
            "This installation already has data, and a restore overwrites nothing. "
            "Set DEEPIA_HOME to a new folder or, on PostgreSQL, DATABASE_URL to a new database."
        )


def _tables_of(path: Path, manifest: archive.Manifest) -> schema.Tables:
    if unknown := set(manifest.migrations).difference(schema.known_migrations()):
        raise Refusal(
            f"{path} was made by a later release: this one lacks the migration {'.'.join(min(unknown))}. "
            "Upgrade deepia-reviewer."
        )
    tables = schema.tables_at(frozenset(manifest.migrations))
    expected = {
        name: sorted(rows.fields_of(tables[name])) for name in tables.keys() - schema.TRANSIENT_TABLES
    }
    if "firms_firm" not in expected or expected != {
        name: sorted(table.columns) for name, table in manifest.tables.items()
    }:
        raise Refusal(f"{path} is damaged: its tables are not those of the release that it names.")
    return tables


def _fill(tables: schema.Tables, backup: archive.BackupReader, report: Report) -> None:
    connection.ops.execute_sql_flush(connection.ops.sql_flush(no_style(), list(tables)))
    done, total = 0, max(backup.manifest.rows, 1)
    with database.references_checked_last(tables):
        for name, table in backup.manifest.tables.items():
            for count in rows.load(tables[name], table.columns, backup.lines(name)):
                done += count
                report(0.05 + 0.85 * min(done / total, 1), "Restoring the database")
            database.set_last_id(tables[name], table.last_id)


@contextmanager
def _files_restored(backup: archive.BackupReader) -> Iterator[None]:
    """Restore the stored files, skipping those already present. Remove the new ones if the block fails."""
    added = []
    try:
        for name, checksum in backup.manifest.files.items():
            if default_storage.exists(name):
                with default_storage.open(name) as present:
                    if archive.sha256_of(present) == checksum:
                        continue
                # File names are never reused, so this is a broken copy, perhaps from a restore that was killed.
                default_storage.delete(name)
            with backup.open_file(name) as file:
                added.append(store_whole(name, File(file)))
        yield
    except BaseException:
        for name in added:
            default_storage.delete(name)
        raise
