import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from reviewer.core.commands import DeepIACommand
from reviewer.core.errors import Refusal
from reviewer.firms.export import FORMATS, export_file
from reviewer.projects.services import project_named


class Command(DeepIACommand):
    help = "Write a row for each filing, with its code and who gave it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("project")
        parser.add_argument("--period", metavar="P", help="only this period")
        parser.add_argument("--with-text", action="store_true", help="add each business description")
        parser.add_argument("--output", type=Path, metavar="FILE", help="default: standard output")
        parser.add_argument("--format", choices=list(FORMATS), help="default: by the file's name, or csv")

    def handle(self, *, project: str, period: str | None, output: Path | None, **options: Any) -> None:
        suffix = output.suffix.lower().removeprefix(".") if output else ""
        name = options["format"] or (suffix if suffix in FORMATS else "csv")
        if name == "xlsx" and not output:
            raise Refusal("A workbook cannot be written to the terminal. Add --output FILE.xlsx.")
        blocks = export_file(project_named(project), period or "", name, options["with_text"])
        if output:
            with output.open("wb") as file:
                file.writelines(blocks)
            self.stderr.write(f"Wrote {output}.", style_func=str)
            return
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(encoding="utf-8", newline="")
        for block in blocks:
            self.stdout.write(block.decode(), ending="")
        self.stdout.flush()
