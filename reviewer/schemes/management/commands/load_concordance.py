from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from reviewer.core.commands import DeepIACommand
from reviewer.schemes.crosswalk import load_concordance
from reviewer.schemes.services import scheme_named


class Command(DeepIACommand):
    help = "Load a concordance: a table that maps an old scheme's codes to a new scheme's."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("old", metavar="old_scheme")
        parser.add_argument("new", metavar="new_scheme")
        parser.add_argument("file", type=Path)

    def handle(self, *, old: str, new: str, file: Path, **options: Any) -> str:
        return load_concordance(old=scheme_named(old), new=scheme_named(new), path=file)
