import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from reviewer.commands import DeepIACommand
from reviewer.firms.export import as_csv, export_rows
from reviewer.firms.projects import period_named, project_named


class Command(DeepIACommand):
    help = "Write a row for each filing, with its code and who gave it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("project")
        parser.add_argument("--period", metavar="P", help="only this period")
        parser.add_argument("--with-text", action="store_true", help="add each business description")
        parser.add_argument("--output", type=Path, metavar="FILE", help="default: standard output")

    def handle(
        self, *, project: str, period: str | None, with_text: bool, output: Path | None, **options: Any
    ) -> None:
        source = project_named(project)
        rows = export_rows(
            source, period=period_named(source, period) if period else None, with_text=with_text
        )
        if output:
            with output.open("wb") as file:
                file.writelines(as_csv(rows))
            return
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(encoding="utf-8", newline="")
        for block in as_csv(rows):
            self.stdout.write(block.decode(), ending="")
        self.stdout.flush()
