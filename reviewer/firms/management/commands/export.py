import sys
from argparse import ArgumentParser
from itertools import chain
from pathlib import Path
from typing import Any

from reviewer.core.commands import DeepIACommand
from reviewer.core.errors import Refusal
from reviewer.firms.export import FORMATS, export_rows
from reviewer.projects.services import period_named, project_named


class Command(DeepIACommand):
    help = "Write a row for each filing, with its code and who gave it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("project")
        parser.add_argument("--period", metavar="P", help="only this period")
        parser.add_argument("--with-text", action="store_true", help="add each business description")
        parser.add_argument("--output", type=Path, metavar="FILE", help="default: standard output")
        parser.add_argument("--format", choices=list(FORMATS), help="default: by the file's name, or csv")

    def handle(
        self, *, project: str, period: str | None, with_text: bool, output: Path | None, **options: Any
    ) -> None:
        source = project_named(project)
        rows = export_rows(
            source, period=period_named(source, period) if period else None, with_text=with_text
        )
        suffix = output.suffix.lower().removeprefix(".") if output else ""
        name = options["format"] or (suffix if suffix in FORMATS else "csv")
        blocks = FORMATS[name].write(rows)
        if output:
            # Whatever can be refused is refused before an existing file is overwritten.
            first = next(blocks, b"")
            with output.open("wb") as file:
                file.writelines(chain([first], blocks))
            return
        if name == "xlsx":
            raise Refusal("A workbook needs a file. Add --output FILE.xlsx.")
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(encoding="utf-8", newline="")
        for block in blocks:
            self.stdout.write(block.decode(), ending="")
        self.stdout.flush()
