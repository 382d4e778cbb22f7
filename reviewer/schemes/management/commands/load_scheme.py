from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from reviewer.core.commands import DeepIACommand, progress_bar
from reviewer.schemes.readers import BUILT_IN, DOWNLOADABLE
from reviewer.schemes.services import describe, load_scheme


class Command(DeepIACommand):
    help = "Load an industry scheme, built in or from its publisher's files."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", help=f"a name of your choice, or a built-in: {', '.join(BUILT_IN)}")
        parser.add_argument("files", nargs="*", type=Path, help="the scheme's files, in any order")
        parser.add_argument(
            "--download", action="store_true", help=f"fetch the files of {' or '.join(DOWNLOADABLE)}"
        )

    def handle(self, *, name: str, files: list[Path], download: bool, **options: Any) -> str:
        with progress_bar() as report:
            report(0, "Loading the scheme")
            return describe(load_scheme(name=name, paths=files, download=download))
