"""Read the two inputs of the misclassification cost: rates by industry, and amounts by firm."""

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping
from pathlib import Path

from classifier.evaluation.costs import TAX_RATES_2013
from reviewer.core.errors import Refusal
from reviewer.firms.importing.codes import NO_CODE, CodeReader
from reviewer.firms.importing.entries import FirmRow, ReadOptions
from reviewer.firms.importing.files import read_entries
from reviewer.schemes.models import Scheme

_GROUPED = re.compile(r"-?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?")
_GROUPED_BY_POINTS = re.compile(r"-?[1-9][0-9]{0,2}((\.[0-9]{3}){2,}|(\.[0-9]{3})+,[0-9]+)")
_PLAIN = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")


def read_amounts(
    path: Path,
    column: str,
    *,
    columns: Mapping[str, str] | None = None,
    encoding: str = "",
    skip_bad_rows: bool = False,
) -> dict[tuple[str, str], float]:
    """Return amounts by firm id and period. The period is "" if there is none. Empty cells are skipped."""
    chosen = {field: name for field, name in (columns or {}).items() if field in ("firm_id", "period")}
    amounts: dict[tuple[str, str], float] = {}
    for entry in _keyed_rows(path, chosen | {"text": column}, encoding, skip_bad_rows):
        if entry.text.casefold() not in NO_CODE:
            amount, period = _number(entry, entry.text), "" if entry.period == "-" else entry.period
            if amounts.setdefault((entry.firm_id, period), amount) != amount:
                raise Refusal(f"{entry.source}: firm {entry.firm_id} already has another amount. Keep one.")
    return amounts


def read_rates(path: Path, scheme: Scheme) -> dict[str, float]:
    """Read a table with the columns ``code`` and ``rate``. A rate is written as 0.25 or 25%."""
    entries = list(_keyed_rows(path, {"firm_id": "code", "text": "rate", "period": ""}))
    codes = CodeReader(scheme.name, scheme.tree, 1, {entry.firm_id for entry in entries})
    rates: dict[str, float] = {}
    for entry in entries:
        try:
            code = codes.read(entry.firm_id)
        except Refusal as error:
            raise Refusal(f"{entry.source}: {error}.") from error
        rate = _number(entry, entry.text.removesuffix("%")) / (100 if entry.text.endswith("%") else 1)
        if not code:
            raise Refusal(f"{entry.source}: the code is missing. Fill it in, or delete the row.")
        if not -1 <= rate <= 1:
            raise Refusal(f"{entry.source}: write the rate {entry.text} as a share, or with a % sign.")
        if rates.setdefault(code, rate) != rate:
            raise Refusal(f"{entry.source}: {code} already has another rate. Keep one.")
    if not rates:
        raise Refusal(f"{path.name} has no rates under its header. Add a row for each industry.")
    return rates


def built_in_rates(scheme: Scheme) -> dict[str, float]:
    if not all(code in scheme.tree for code in TAX_RATES_2013):
        raise Refusal(f"The built-in tax rates are for NAICS sectors. Give a table of rates for {scheme}.")
    return TAX_RATES_2013


def _keyed_rows(
    path: Path, columns: dict[str, str], encoding: str = "", skip_bad_rows: bool = False
) -> Iterator[FirmRow]:
    """Read a table as an import does. Each row's key is returned as ``firm_id``, and its number as ``text``."""
    options = ReadOptions(
        "", default_period="-", encoding=encoding, columns=columns | {"name": "", "code": ""}
    )
    for entry in read_entries(path, options):
        if skip_bad_rows and entry.problem and entry.source:
            continue
        if entry.problem or entry.is_filing:
            raise Refusal(entry.error_message if entry.problem else f"{path.name} is a filing, not a table.")
        yield entry


def _number(entry: FirmRow, cell: str) -> float:
    """A comma before three digits, as in ``1,234``, separates thousands. Any other is a decimal comma."""
    plain = re.sub(r"[\s$€£]", "", unicodedata.normalize("NFKC", cell)).replace("−", "-")
    if plain.startswith("(") and plain.endswith(")"):
        plain = f"-{plain[1:-1]}"
    elif plain.endswith("-"):
        plain = f"-{plain[:-1]}"
    if _GROUPED.fullmatch(plain):
        plain = plain.replace(",", "")
    elif _GROUPED_BY_POINTS.fullmatch(plain):
        plain = plain.replace(".", "")
    if not _PLAIN.fullmatch(plain) or not math.isfinite(number := float(plain.replace(",", "."))):
        raise Refusal(f"{entry.source}: “{entry.text[:30]}” is not a number such as 1234.5.")
    return number
