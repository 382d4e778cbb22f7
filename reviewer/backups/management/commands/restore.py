from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from reviewer.backups.restoring import restore
from reviewer.core.commands import DeepIACommand, progress_bar


class Command(DeepIACommand):
    help = "Restore a backup into an empty installation. SQLite and PostgreSQL backups work on both."
    migrates = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="written by deepia backup, of this or an earlier release")

    def handle(self, *, file: Path, **options: Any) -> str:
        with progress_bar() as report:
            return f"Restored {restore(file, report).describe()}"
