"""The real firms and schemes that benchmarks and tests read in place."""

import csv
import gzip
import os
from pathlib import Path
from typing import NamedTuple

from classifier import IndustryTree
from reviewer.schemes.readers import read_scheme

DATA = Path(os.environ.get("DEEPIA_TEST_DATA") or Path(__file__).resolve().parents[2] / "shared" / "data")


class Row(NamedTuple):
    firm_id: str
    name: str
    period: str
    code: str
    text: str


def read_panel(name: str) -> list[Row]:
    csv.field_size_limit(2**30)
    with gzip.open(DATA / "benchmarks" / f"{name}.csv.gz", "rt", encoding="utf-8", newline="") as file:
        return [Row(*(row[field] for field in Row._fields)) for row in csv.DictReader(file)]


def split_last_period(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Every period but the last, and the firms that are new in the last."""
    last = max(row.period for row in rows)
    earlier = [row for row in rows if row.period != last]
    known = {row.firm_id for row in earlier}
    return earlier, [row for row in rows if row.firm_id not in known]


def naics_files(year: int) -> list[Path]:
    kinds = ("Descriptions", "Index_File", "Cross_References")
    return [DATA / "schemes" / "naics" / f"{year}_NAICS_{kind}.xlsx" for kind in kinds]


def naics(year: int) -> IndustryTree:
    return read_scheme(f"naics{year}", naics_files(year))
