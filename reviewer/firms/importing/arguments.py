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
        help=f"read one of {', '.join(FIELDS)} from this column; with no NAME, from none",
    )
    parser.add_argument("--encoding", default="", help="such as cp1250; found from the file by default")
    parser.add_argument("--skip-bad-rows", action="store_true", help="go on with the good rows")


def table_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """As the keyword arguments of a reader."""
    columns = {field: name for field, _, name in (each.partition("=") for each in options["column"])}
    if unknown := columns.keys() - set(FIELDS):
        raise Refusal(f"--column {min(unknown)}: the fields are {', '.join(FIELDS)}.")
    return {"columns": columns, "encoding": options["encoding"], "skip_bad_rows": options["skip_bad_rows"]}
