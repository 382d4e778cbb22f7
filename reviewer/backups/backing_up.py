"""Making a backup. It changes nothing, so a new release can back up an old database before it migrates it."""

from contextlib import closing
from pathlib import Path

from django.core.files.storage import default_storage
from django.db.models import FileField
from django.utils import timezone

from reviewer.backups import archive, database, rows, schema
from reviewer.core.commands import Report, migrate, refuse_later_release
from reviewer.core.errors import Refusal


def back_up(path: Path, report: Report = lambda done, stage: None) -> archive.Manifest:
    refuse_later_release()
    if not schema.applied_migrations():
        migrate()
    with database.snapshot():
        migrations = schema.applied_migrations()
        tables = {
            name: model
            for name, model in schema.tables_at(migrations).items()
            if name not in schema.TRANSIENT_TABLES
        }
        # Make migrations wait, because a table that one rewrote would look empty in this snapshot.
        database.lock(tables, "ACCESS SHARE")
        if path.exists() and not schema.has_data(tables):
            raise Refusal(
                f"This installation is empty, so {path} is left as it is. Check DEEPIA_HOME and DATABASE_URL."
            )
        manifest = archive.Manifest(timezone.now().isoformat(timespec="seconds"), sorted(migrations))
        with archive.writing(path, manifest) as writer:
            for place, (name, model) in enumerate(tables.items()):
                report(0.9 * place / len(tables), "Copying the database")
                # If writing fails, the cursor must end before the snapshot does.
                with closing(rows.dump(model)) as lines:
                    writer.add_table(name, list(rows.fields_of(model)), lines, database.last_id(model))
            report(0.9, "Copying the model files")
            # Files are fully written before a row refers to them and never change, so they need no snapshot.
            for name in _files_named_in(tables):
                try:
                    file = default_storage.open(name)
                except FileNotFoundError:
                    manifest.missing_files.append(name)
                    continue
                except OSError as error:
                    raise Refusal(f"The stored file {name} cannot be read: {error}.") from error
                with file:
                    writer.add_file(name, file.chunks())
    return manifest


def _files_named_in(tables: schema.Tables) -> list[str]:
    names = {
        name
        for model in tables.values()
        for field in rows.fields_of(model).values()
        if isinstance(field, FileField)
        for name in model._base_manager.values_list(field.attname, flat=True)
    }
    return sorted(filter(None, names))
