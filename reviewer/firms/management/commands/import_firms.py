from argparse import ArgumentParser
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from reviewer.commands import DeepIACommand, progress_bar
from reviewer.errors import Refusal
from reviewer.firms.importing.columns import FIELDS, columns_named
from reviewer.firms.importing.service import import_firms
from reviewer.firms.projects import project_named
from reviewer.schemes.services import scheme_named


class Command(DeepIACommand):
    help = "Import firms. A row with a code is an expert assignment; one without awaits classify."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("project")
        parser.add_argument(
            "paths", nargs="+", type=Path, metavar="path", help="tables, SEC filings, folders or zips"
        )
        parser.add_argument("--period", default="", metavar="P", help="the period of every row and filing")
        parser.add_argument(
            "--column",
            action="append",
            default=[],
            metavar="FIELD=NAME",
            help=f"read one of {', '.join(FIELDS)} from this column; with no NAME, from none",
        )
        parser.add_argument("--encoding", default="", help="such as cp1250; found from the file by default")
        parser.add_argument("--from-scheme", metavar="NAME", help="the codes are this older scheme's")
        parser.add_argument("--header-sic", action="store_true", help="take a filing's own SIC as its code")
        parser.add_argument("--dry-run", action="store_true", help="check and count, but change nothing")
        parser.add_argument("--skip-bad-rows", action="store_true", help="import the good rows all the same")
        parser.add_argument("--rejects", type=Path, metavar="FILE", help="write the bad rows here, as CSV")

    def handle(self, *, project: str, paths: list[Path], rejects: Path | None, **options: Any) -> str:
        columns = columns_named(options["column"])
        if rejects and rejects.resolve() in [path.resolve() for path in paths]:
            raise Refusal(f"--rejects would overwrite {rejects}, which is being imported. Name another file.")
        target = project_named(project)
        with (
            rejects.open("w", encoding="utf-8", newline="") if rejects else nullcontext() as file,
            progress_bar() as report,
        ):
            passed_on = {
                name: options[name]
                for name in ("period", "encoding", "dry_run", "skip_bad_rows", "header_sic")
            }
            passed_on["from_scheme"] = (
                scheme_named(options["from_scheme"]) if options["from_scheme"] else None
            )
            return str(
                import_firms(
                    project=target, paths=paths, columns=columns, rejects=file, report=report, **passed_on
                )
            )
