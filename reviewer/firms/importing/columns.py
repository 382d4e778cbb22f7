"""Find which column of a table of firms holds each field."""

import re
from collections.abc import Mapping

from reviewer.core.errors import Refusal

# Compared without case, spaces or punctuation. Where a table has several, the first in this list is used.
USUAL_NAMES = {
    "firm_id": "firmid companyid businessid entityid gvkey cik lei duns permco permno id ticker symbol",
    "name": "name firmname companyname businessname legalname entityname conm conml company firm tradingname",
    "period": "period fyear fiscalyear year fy datadate date filingdate datefiled",
    "text": "text businessdescription busdesc description longbusinesssummary businesssummary summary "
    "activity item1",
    "code": "code industrycode",
}
FIELDS = tuple(USUAL_NAMES)
REQUIRED = ("firm_id", "text")
# A table may have codes from several schemes. Only the columns for the project's scheme are read.
SCHEME_COLUMNS = {
    "naics": "naics naicscode naicsh hnaics",
    "gics": "gics gicscode gsubind gind ggroup gsector",
    "isic": "isic isiccode",
    "nace": "nace nacecode",
    "sic": "sic siccode sich hsic",
}
CODE_LIKE = re.compile(f"^({'|'.join(SCHEME_COLUMNS)}|gsubind|industry)")


def simplify(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def find_columns(header: list[str], scheme: str, chosen: Mapping[str, str]) -> dict[str, int]:
    """Return each field's position. ``chosen`` has the user's own choices, where "" ignores a field."""
    names = [simplify(cell) for cell in header]
    family = next((each for each in SCHEME_COLUMNS if each in scheme.casefold()), None)
    taken = {simplify(name) for name in chosen.values()}
    found = {}
    for field, usual in USUAL_NAMES.items():
        candidates = usual.split()
        if field == "code":
            edition = f"{family}{''.join(filter(str.isdigit, scheme))}"
            candidates += [
                simplify(scheme),
                edition,
                f"{edition}code",
                *SCHEME_COLUMNS.get(family or "", "").split(),
            ]
        free = [candidate for candidate in candidates if candidate not in taken]
        candidates = [simplify(chosen[field])] if field in chosen else free
        if match := next((candidate for candidate in candidates if candidate and candidate in names), None):
            found[field] = names.index(match)
    return found


def check_columns(header: list[str], found: Mapping[str, int], chosen: Mapping[str, str], table: str) -> None:
    listed = ", ".join(cell.strip()[:30] for cell in header[:30] if cell.strip())
    for field, name in chosen.items():
        if name and field not in found:
            raise Refusal(f"{table} has no column named {name}. Choose one of its columns: {listed}.")
    if missing := [field for field in REQUIRED if field not in found]:
        problem = f"{table} has no {' or '.join(missing)} column. Its columns: {listed}."
        raise Refusal(problem, "choose_column", field=missing[0])
    names = [simplify(cell) for cell in header]
    for position in found.values():
        if names.count(names[position]) > 1:
            raise Refusal(f"{table} has two columns named {header[position].strip()}. Rename or remove one.")
