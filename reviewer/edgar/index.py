"""EDGAR's daily index, sorted by form or by company."""

import re
from datetime import date
from typing import NamedTuple

from reviewer.edgar.client import Unavailable

_TAIL = re.compile(r"\s([0-9]{1,10})\s+([0-9]{4}-?[0-9]{2}-?[0-9]{2})\s+(edgar/data/[0-9]+/[0-9-]+\.txt)\s*$")


class IndexRow(NamedTuple):
    form: str
    name: str
    cik: str
    filed_on: date
    path: str


def index_path(day: date) -> str:
    return f"edgar/daily-index/{day.year}/QTR{(day.month + 2) // 3}/form.{day:%Y%m%d}.idx"


def parse_index(data: bytes, name: str) -> list[IndexRow]:
    header, rule, body = data.decode("latin-1").partition("-" * 40)
    columns = next((line for line in header.splitlines() if "Form Type" in line and "CIK" in line), "")
    lines = [line for line in body.splitlines()[1:] if line.strip()]
    if not rule or not columns or (lines and not _TAIL.search(lines[-1])):
        raise Unavailable(f"{name} is cut off, or is not a daily index.")
    # Forms and names both hold spaces, so only the header's columns tell them apart.
    split = max(columns.index("Form Type"), columns.find("Company Name"))
    rows = []
    for line in lines:
        if tail := _TAIL.search(line):
            first, second = line[:split].strip(), line[split : tail.start()].strip()
            form, company = (first, second) if columns.startswith("Form") else (second, first)
            rows.append(IndexRow(form, company, tail[1].zfill(10), date.fromisoformat(tail[2]), tail[3]))
    return rows
