from argparse import ArgumentParser
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from reviewer.core.commands import DeepIACommand, progress_bar
from reviewer.core.errors import Refusal
from reviewer.firms.importing.arguments import add_table_options, table_options
from reviewer.firms.importing.service import import_firms
from reviewer.projects.services import project_named
from reviewer.schemes.services import scheme_named


class Command(DeepIACommand):
    help = "Import firms. A row with a code is an expert assignment; one without is left for classify."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("project")
        parser.add_argument(
            "paths", nargs="+", type=Path, metavar="path", help="tables, SEC filings, folders or zips"
        )
        parser.add_argument("--period", default="", metavar="P", help="the period of every row and filing")
        add_table_options(parser)
        parser.add_argument("--from-scheme", metavar="NAME", help="the older scheme that the codes are from")
        parser.add_argument("--header-sic", action="store_true", help="use the SIC code in a filing's header")
        parser.add_argument("--dry-run", action="store_true", help="check and count, but change nothing")
        parser.add_argument("--rejects", type=Path, metavar="FILE", help="write the bad rows here, as CSV")

    def handle(self, *, project: str, paths: list[Path], rejects: Path | None, **options: Any) -> str:
        reading = table_options(options) | {
            name: options[name] for name in ("period", "dry_run", "header_sic")
        }
        if rejects and rejects.resolve() in [path.resolve() for path in paths]:
            raise Refusal(f"--rejects would overwrite {rejects}, which is being imported. Name another file.")
        target = project_named(project)
        reading["from_scheme"] = scheme_named(options["from_scheme"]) if options["from_scheme"] else None
        with (
            rejects.open("w", encoding="utf-8", newline="") if rejects else nullcontext() as file,
            progress_bar() as report,
        ):
            return str(import_firms(project=target, paths=paths, rejects=file, report=report, **reading))
