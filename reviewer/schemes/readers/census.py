"""Read the US Census Bureau's NAICS workbooks, as published."""

import html
import re

from classifier import Industry, IndustryTree
from reviewer.core.errors import Refusal
from reviewer.schemes.readers.columns import Row, Sheet
from reviewer.schemes.readers.listing import ListedIndustry, Structure, Supplement, checked_tree
from reviewer.schemes.readers.spelling import whole_number

_CODE = re.compile(r"[0-9]{2,6}|[0-9]{2}-[0-9]{2}")
_TAG = re.compile(r"</?[a-z][a-z0-9]*(\s[^<>]*)?/?>", re.IGNORECASE)
_BREAK = re.compile(r"<br\s*/?>|</(p|li|dt|dd|tr|td|div)>", re.IGNORECASE)
_CROSS_REFERENCES = re.compile(r"^Cross-References\b.*", re.IGNORECASE | re.MULTILINE | re.DOTALL)
_EXAMPLES = re.compile(r"^Illustrative Examples:?", re.IGNORECASE | re.MULTILINE)
_SEE_OTHER = re.compile(r"See industry description for ([0-9]+)", re.IGNORECASE)
# A T at the end of a title is a footnote mark: the United States, Canada and Mexico agree on the industry.
_FOOTNOTE_MARK = re.compile(r"(?<=[a-z).]) ?T$")


def is_census(sheet: Sheet) -> bool:
    if "parent" in sheet.roles:
        return False
    if sheet.mentions("index item|cross references?"):
        return sheet.mentions("naics") or all(_CODE.fullmatch(_code(row)) for row in _coded(sheet))
    if "title" not in sheet.roles or sheet.roles.keys() & {"examples", "index_entries", "exclusions"}:
        return False
    codes = {code for row in sheet.rows if _CODE.fullmatch(code := _code(row))}
    return len(codes) > len(sheet.rows) / 2 and (
        sheet.mentions("naics")
        or not codes.isdisjoint({"31-33", "44-45", "48-49"})
        or set(map(len, codes)) == {2, 3, 4, 5, 6}
    )


def read_census(sheet: Sheet) -> Structure | Supplement:
    """Read a Descriptions, Codes, Structure, Index or Cross References workbook."""
    rows = _coded(sheet)
    for row in rows:
        if not _CODE.fullmatch(_code(row)):
            raise Refusal(
                f"{row.place}: {row['code'][:50]!r} is not a NAICS code. Correct or delete the row."
            )
    if texts := tuple(text for text in ("index_entries", "exclusions") if text in sheet.roles):
        return Supplement(sheet.name, [_entry(row) for row in rows], texts)
    if all(len(_code(row)) == 6 for row in rows):
        raise Refusal(
            f"{sheet.name} lists only six-digit codes, without the levels above them. "
            "Give the Descriptions workbook or the 2-6 digit Codes workbook."
        )
    descriptions = {_code(row): row["definition"] for row in rows}
    tree = naics_tree([ListedIndustry(row.place, _industry(row, descriptions)) for row in rows])
    return Structure(sheet.name, tree, ("definition", "examples") if "definition" in sheet.roles else ())


def naics_tree(entries: list[ListedIndustry]) -> IndustryTree:
    """Link industries by their digits. A sector may span several prefixes, as 31-33 does."""
    spans = [industry.code for _, industry in entries if "-" in industry.code]
    sectors = {str(prefix): span for span in spans for prefix in range(int(span[:2]), int(span[3:]) + 1)}

    def parent(code: str) -> str | None:
        return None if len(code) == 2 or "-" in code else sectors.get(code[:-1], code[:-1])

    return checked_tree([entry.changed(parent=parent(entry.industry.code)) for entry in entries])


def _coded(sheet: Sheet) -> list[Row]:
    # Index rows coded ****** only point at other entries.
    filled = [row for row in sheet.rows if any(row[role] for role in sheet.roles)]
    return [row for row in filled if not row["code"].startswith("*")]


def _code(row: Row) -> str:
    return re.sub(r"\s*[-–—]\s*", "-", whole_number(row["code"]))


def _industry(row: Row, descriptions: dict[str, str]) -> Industry:
    description = row["definition"]
    if other := _SEE_OTHER.match(description):
        description = descriptions.get(other[1], "")
    text = "" if description == "NULL" else _plain(description)
    definition, *examples = _EXAMPLES.split(
        _CROSS_REFERENCES.sub("", text).removeprefix("The Sector as a Whole"), maxsplit=1
    )
    return Industry(
        _code(row),
        _FOOTNOTE_MARK.sub("", " ".join(_plain(row["title"]).split())),
        definition=definition.strip(),
        examples=tuple(filter(None, "".join(examples).splitlines())),
    )


def _entry(row: Row) -> ListedIndustry:
    def cleaned(role: str) -> tuple[str, ...]:
        # Cross references are printed as one list, so each ends with the list's punctuation.
        text = re.sub(r"[;,]( and| or)?$", ".", " ".join(_plain(row[role]).split()))
        return (re.sub(r"--(?=are |is )", " ", text),) if text else ()

    texts = Industry(_code(row), "", index_entries=cleaned("index_entries"), exclusions=cleaned("exclusions"))
    return ListedIndustry(row.place, texts)


def _plain(text: str) -> str:
    text = html.unescape(_TAG.sub("", _BREAK.sub("\n", text)))
    return re.sub(r"\n{3,}", "\n\n", "\n".join(" ".join(line.split()) for line in text.splitlines()))
