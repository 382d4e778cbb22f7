"""Dates as headers and covers write them."""

import re
from contextlib import suppress
from datetime import date

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_YEAR = r"(?P<year>(?:19|20)[0-9]{2})"
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]{{0,6}}"
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?"
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_YEAR}[-/.]?(?P<month>[0-9]{{2}})[-/.]?(?P<day>[0-9]{{2}})",
        r"(?P<year>9[0-9])(?P<month>[0-9]{2})(?P<day>[0-9]{2})$",
        rf"{_MONTH}\W{{0,3}}{_DAY}\W{{1,4}}{_YEAR}",
        rf"{_DAY}\W{{1,3}}{_MONTH}\W{{1,3}}{_YEAR}",
        rf"(?P<month>[0-9]{{1,2}})[/-]{_DAY}[/-]{_YEAR}",
    )
]


def iso_date(text: str) -> str:
    """The ISO date that the text starts with, or "". A date such as 3/4/2020 is read with the month first."""
    for form in _FORMS:
        if found := form.match(text.strip().lower()):
            year, month = int(found["year"]), found["month"]
            with suppress(ValueError):
                number = int(month) if month.isdigit() else _MONTHS.index(month) + 1
                return date(year + 1900 * (year < 100), number, int(found["day"])).isoformat()
    return ""
