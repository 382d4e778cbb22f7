from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from reviewer.backups.backing_up import back_up
from reviewer.core.commands import DeepIACommand, progress_bar


class Command(DeepIACommand):
    help = "Write the database and the model files to one file. The server may keep running."
    migrates = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="an older backup of this name is replaced")

    def handle(self, *, file: Path, **options: Any) -> str:
        with progress_bar() as report:
            return f"Backed up {back_up(file, report).describe()}"
