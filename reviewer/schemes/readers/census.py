"""The US Census Bureau's NAICS workbooks, as published."""

import html
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from classifier import Industry, IndustryTree, TreeError
from reviewer.errors import Refusal
from reviewer.schemes.readers.workbook import read_sheets

# Each kind of workbook by the columns that follow its code column, most specific first.
KINDS = {
    "index_entries": ("index item",),
    "exclusions": ("cross reference",),
    "descriptions": ("title", "description"),
    "titles": ("title",),
}
_CODE = re.compile(r"[0-9]{2,6}|[0-9]{2}-[0-9]{2}")
_TAG = re.compile(r"</?[a-z][a-z0-9]*(\s[^<>]*)?/?>", re.IGNORECASE)
_BREAK = re.compile(r"<br\s*/?>|</(p|li|dt|dd|tr|td|div)>", re.IGNORECASE)
_STUB = re.compile(r"^Cross-References\b.*", re.IGNORECASE | re.MULTILINE | re.DOTALL)
_EXAMPLES = re.compile(r"^Illustrative Examples:?", re.IGNORECASE | re.MULTILINE)
_POINTER = re.compile(r"See industry description for ([0-9]+)", re.IGNORECASE)


@dataclass(frozen=True)
class Row:
    place: str
    code: str
    cells: list[str]


def read_census(paths: Sequence[Path], known: IndustryTree | None) -> IndustryTree:
    """Combine workbooks. Whatever they do not give is kept from ``known``."""
    tables: dict[str, list[Row]] = {}
    for path in paths:
        kind, rows = _read_table(path)
        if kind in tables:
            raise Refusal(f"{path.name} is a second file of {kind.replace('_', ' ')}. Give one of each kind.")
        tables[kind] = rows
    if structure := tables.get("descriptions") or tables.get("titles"):
        known = _structure(structure, known)
    if known is None:
        raise Refusal("These files do not list the industries. Add the NAICS Descriptions workbook.")
    industries = {industry.code: industry for industry in known}
    for kind in ("index_entries", "exclusions"):
        if kind in tables:
            entries = _entries(tables[kind], known)
            for code, industry in industries.items():
                change: dict[str, Any] = {kind: tuple(entries[code])}
                industries[code] = replace(industry, **change)
    return IndustryTree(industries.values())


def naics_tree(industries: Iterable[Industry]) -> IndustryTree:
    """Link industries by their digits. A sector may span several prefixes, as 31-33 does."""
    industries = list(industries)
    sectors = {
        str(prefix): industry.code
        for industry in industries
        if "-" in industry.code
        for prefix in range(int(industry.code[:2]), int(industry.code[3:]) + 1)
    }

    def parent(code: str) -> str | None:
        return None if len(code) == 2 or "-" in code else sectors.get(code[:-1], code[:-1])

    return IndustryTree(replace(industry, parent=parent(industry.code)) for industry in industries)


def _read_table(path: Path) -> tuple[str, list[Row]]:
    for sheet in read_sheets(path):
        for header_number, header in enumerate(sheet[:20], start=1):
            if found := _recognise(header):
                kind, columns = found
                body = enumerate(sheet[header_number:], start=header_number + 1)
                rows = [
                    Row(f"{path.name}, row {number}", row[columns[0]], [row[i] for i in columns[1:]])
                    for number, row in body
                    # Index rows coded ****** only point at other entries.
                    if any(row[i] for i in columns) and not row[columns[0]].startswith("*")
                ]
                for row in rows:
                    if not _CODE.fullmatch(row.code):
                        raise Refusal(f"{row.place}: {row.code!r} is not a NAICS code.")
                if not rows:
                    raise Refusal(f"{path.name} has a header but no rows.")
                return kind, rows
    raise Refusal(
        f"{path.name} is not a Census NAICS Descriptions, Index, Cross References or Codes workbook."
    )


def _recognise(header: list[str]) -> tuple[str, list[int]] | None:
    names = [" ".join(re.findall(r"[a-z]+", cell.lower())) for cell in header]
    codes = [i for i, name in enumerate(names) if name == "naics" or name.split()[-1:] == ["code"]]
    # A concordance has two columns of codes.
    if len(codes) != 1:
        return None
    for kind, wanted in KINDS.items():
        columns = [next((i for i, name in enumerate(names) if word in name), -1) for word in wanted]
        if -1 not in columns and codes[0] not in columns:
            return kind, codes + columns
    return None


def _structure(rows: list[Row], known: IndustryTree | None) -> IndustryTree:
    descriptions = {row.code: row.cells[1] for row in rows if len(row.cells) > 1}
    industries = []
    for row in rows:
        # A glued T is a footnote mark: the United States, Canada and Mexico agree on the industry.
        title = re.sub(r"(?<=[a-z).]) ?T$", "", " ".join(_plain(row.cells[0]).split()))
        industry = known[row.code] if known and row.code in known else Industry(row.code, title)
        if descriptions:
            description = descriptions[row.code]
            if pointer := _POINTER.match(description):
                description = descriptions.get(pointer[1], "")
            definition, examples = _split_description(description)
            industry = replace(industry, definition=definition, examples=examples)
        industries.append(replace(industry, title=title))
    try:
        return naics_tree(industries)
    except TreeError as error:
        raise Refusal(f"{rows[0].place.rpartition(',')[0]}: {error}") from error


def _split_description(description: str) -> tuple[str, tuple[str, ...]]:
    if description == "NULL":
        return "", ()
    text = _STUB.sub("", _plain(description)).removeprefix("The Sector as a Whole")
    definition, *examples = _EXAMPLES.split(text, maxsplit=1)
    lines = examples[0].splitlines() if examples else []
    return definition.strip(), tuple(line for line in lines if line)


def _entries(rows: list[Row], tree: IndustryTree) -> dict[str, list[str]]:
    entries = defaultdict(list)
    for row in rows:
        if row.code not in tree:
            raise Refusal(f"{row.place}: {row.code} is not in this scheme. Are the files of one edition?")
        # Cross references are printed as one list, so each ends with the list's punctuation.
        entry = re.sub(r"[;,]( and| or)?$", ".", " ".join(_plain(row.cells[0]).split()))
        if entry:
            entries[row.code].append(re.sub(r"--(?=are |is )", " ", entry))
    return entries


def _plain(text: str) -> str:
    text = html.unescape(_TAG.sub("", _BREAK.sub("\n", text.replace("_x000D_", ""))))
    return re.sub(r"\n{3,}", "\n\n", "\n".join(" ".join(line.split()) for line in text.splitlines()))
