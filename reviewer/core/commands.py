"""What every ``deepia`` command shares: a migrated database, a progress bar and plain errors."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.core.management import BaseCommand, CommandError, call_command
from django.db import OperationalError, ProgrammingError, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from classifier import ClassifierError
from reviewer.core import locks
from reviewer.core.errors import Refusal

Report = Callable[[float, str], None]
"""Called with the share of the work done, from 0 to 1, and the name of the stage."""


class DeepIACommand(BaseCommand):
    migrates = True
    requires_system_checks: list[str] = []
    suppressed_base_arguments = {
        "--version",
        "--verbosity",
        "--settings",
        "--pythonpath",
        "--no-color",
        "--force-color",
    }

    def execute(self, *args: Any, **options: Any) -> str | None:
        try:
            if self.migrates:
                migrate()
            return super().execute(*args, **options)
        except (Refusal, ClassifierError) as error:
            raise CommandError(error) from error
        except (OperationalError, ProgrammingError) as error:
            raise CommandError(f"The database cannot be used: {' '.join(str(error).split())}") from error
        except BrokenPipeError:
            raise
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            raise CommandError(f"{place}{error.strerror or error}.") from error


def migrate() -> None:
    """Apply any pending migrations. If several commands start together, a lock lets only one do it."""
    with locks.hold("migrate"):
        executor = MigrationExecutor(connection)
        refuse_later_release(executor.loader)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            prepare_database()
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


def refuse_later_release(loader: MigrationLoader | None = None) -> None:
    loader = loader or MigrationLoader(connection)
    known = loader.disk_migrations or {}
    apps = {app for app, _ in known}
    if any(name not in known for name in loader.applied_migrations if name[0] in apps):
        raise Refusal("This database was written by a later release. Upgrade deepia-reviewer.")


def prepare_database() -> None:
    """Apply the settings that migrations cannot, because they must be made outside a transaction."""
    if connection.vendor == "sqlite":
        connection.cursor().execute("PRAGMA journal_mode=WAL")


@contextmanager
def progress_bar() -> Iterator[Report]:
    """A bar on stderr; in a log, a line for each stage."""
    console = Console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    with Progress(*columns, TimeElapsedColumn(), console=console, redirect_stdout=False) as bar:
        task = bar.add_task("", total=1, visible=False)

        def report(done: float, stage: str) -> None:
            if not console.is_terminal and stage != bar.tasks[0].description:
                console.print(f"{stage}...", markup=False, highlight=False)
            bar.update(task, completed=done, description=stage, visible=True)

        try:
            yield report
        except BaseException:
            bar.update(task, visible=False)
            raise
        bar.update(task, completed=1, description="Done")
