"""The options of every command that reads a table of firms."""

from argparse import ArgumentParser
from collections.abc import Mapping
from typing import Any

from reviewer.core.errors import Refusal
from reviewer.firms.importing.columns import FIELDS


def add_table_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="FIELD=NAME",
        help=f"read one of {', '.join(FIELDS)} from this column; leave NAME empty to ignore the field",
    )
    parser.add_argument("--encoding", default="", help="such as cp1250; detected from the file by default")
    parser.add_argument("--skip-bad-rows", action="store_true", help="skip rows with errors and use the rest")


def table_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """Convert the parsed options to keyword arguments for reading a table."""
    columns = {field: name for field, _, name in (each.partition("=") for each in options["column"])}
    if unknown := columns.keys() - set(FIELDS):
        raise Refusal(f"--column {min(unknown)}: there is no such field. Use one of {', '.join(FIELDS)}.")
    return {"columns": columns, "encoding": options["encoding"], "skip_bad_rows": options["skip_bad_rows"]}
