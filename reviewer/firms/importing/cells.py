"""Clean cell values, undoing the changes that spreadsheets and web pages make."""

import html
import re
import unicodedata
from html.entities import html5

from ftfy import fix_encoding

from reviewer.core.errors import Refusal
from reviewer.tabular.limits import MAX_CELL_CHARACTERS

FORMULA_STARTS = ("=", "+", "-", "@")
# Only with the semicolon: "R&D&notes" is not an entity.
_ENTITY = re.compile(r"&(#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|[a-zA-Z][a-zA-Z0-9]{1,30});")
_CONTROL = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff]")
_MOJIBAKE = re.compile("[ÂÃÄÅâÐÑ][^\x00-\x7f]")
_WHOLE_NUMBER = re.compile(r"([0-9]+)[.,]0+")
_YEAR = r"((?:19|20)[0-9]{2})"
_TIME = r"(?:[ T][0-9]{1,2}:[0-9]{2}.*)?"
_DAY_OR_MONTH = r"(?:[0-9]{1,2}(?:st|nd|rd|th)?|[^\W\d_]{3,10})"
_YEAR_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"(?:FY ?)?{_YEAR}(?:[.,]0+)?",
        rf"{_YEAR}[-/.][0-9]{{1,2}}[-/.][0-9]{{1,2}}{_TIME}",
        rf"{_YEAR}(?:0[1-9]|1[0-2])[0-3][0-9]",
        rf"{_DAY_OR_MONTH}[-/., ]+{_DAY_OR_MONTH}[-/., ]+{_YEAR}{_TIME}",
        rf"[0-9]{{1,2}}[a-z]{{3}}{_YEAR}",
    )
]
# A year in a column that is formatted as numbers: 2,020 or 2.02E+03.
_FORMATTED_YEAR = re.compile(r"([12])[., '’]([0-9]{3}|[0-9]{1,3}(?=0*E))(?:0*E\+?0*3|[.,]0+)?", re.IGNORECASE)
_UNCLEAR_DATE = re.compile(rf"[0-9]{{1,2}}[-/.]\w{{1,3}}[-/.][0-9]{{2}}{_TIME}|[34][0-9]{{4}}(\.[0-9]+)?")


def clean_text(cell: str) -> str:
    """Decode HTML entities, and fix text that was once read in the wrong encoding. This is idempotent."""
    if len(cell) > MAX_CELL_CHARACTERS:
        raise Refusal(
            f"a cell has {len(cell):,} characters, and the limit is {MAX_CELL_CHARACTERS:,}. Shorten it"
        )
    before = None
    while cell != before:
        before = cell
        cell = _ENTITY.sub(_decode_entity, cell)
        if not cell.isascii() and _MOJIBAKE.search(cell):
            cell = fix_encoding(cell)
        cell = _CONTROL.sub(_fix_control, cell)
        cell = unicodedata.normalize("NFC", cell.replace("\r\n", "\n").replace("\r", "\n")).strip()
    return cell


def clean_line(cell: str) -> str:
    return " ".join(clean_text(cell).split())


def guard_formula(value: str) -> str:
    """Stop a spreadsheet from running the value as a formula. ``unguard_formula`` reverses this."""
    return f"'{value}" if value.lstrip("'").startswith(FORMULA_STARTS) else value


def unguard_formula(cell: str) -> str:
    if quoted := re.fullmatch(r'="([^"]*)"', cell):
        return quoted[1]
    return cell[1:] if cell.startswith("'") and cell.lstrip("'").startswith(FORMULA_STARTS) else cell


def clean_firm_id(cell: str) -> str:
    identifier = clean_line(cell)
    if not identifier:
        raise Refusal("the firm id is empty. Fill it in, or delete the row")
    if len(identifier) > 100:
        raise Refusal("the firm id is longer than 100 characters. Shorten it")
    if re.fullmatch(r"[0-9]([.,][0-9]+)?E\+[0-9]+", identifier, re.IGNORECASE):
        raise Refusal(f"a spreadsheet has rounded the firm id to {identifier}. Format the column as text")
    # pandas saves whole numbers as floats if their column has an empty cell.
    return identifier.removesuffix(".0") if re.fullmatch(r"[1-9][0-9]*\.0", identifier) else identifier


def clean_period(cell: str) -> str:
    """Convert a date to its year. Any other label, such as 2024-Q1, is kept as the period's name."""
    period = unicodedata.normalize("NFKC", clean_line(cell))
    if formatted := _FORMATTED_YEAR.fullmatch(period):
        return formatted[1] + formatted[2].ljust(3, "0")
    for form in _YEAR_FORMS:
        if year := form.fullmatch(period):
            return year[1]
    if _UNCLEAR_DATE.fullmatch(period):
        raise Refusal(f"the period {period} is a date whose year is unclear. Write the year in four digits")
    if len(period) > 40:
        raise Refusal("the period is longer than 40 characters. Shorten it")
    return whole[1] if (whole := _WHOLE_NUMBER.fullmatch(period)) else period


def _decode_entity(match: re.Match[str]) -> str:
    return html.unescape(match[0]) if match[1].startswith("#") else html5.get(f"{match[1]};", match[0])


def _fix_control(match: re.Match[str]) -> str:
    # Windows punctuation that was once read as Latin-1 arrives as control characters.
    if "\x80" <= match[0] <= "\x9f":
        return match[0].encode("latin-1").decode("cp1252", errors="ignore")
    return "\n" if match[0] in "\x0b\x0c" else ""
