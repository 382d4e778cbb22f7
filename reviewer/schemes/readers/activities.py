"""Read ISIC and NACE, which have lettered sections above numbered divisions, groups and classes."""

import re

from classifier import Industry
from reviewer.schemes.readers.columns import Row, Sheet
from reviewer.schemes.readers.listing import ListedIndustry, Structure, checked_tree
from reviewer.schemes.readers.outline import is_section, linked_by_codes
from reviewer.schemes.readers.spelling import as_number

_NUMBER = re.compile(r"[0-9]{1,4}([.,]0)?|[0-9]{1,2}[.,][0-9]{1,2}")
_LEAD_IN = re.compile(r"(This|The) \w+ (also )?(includes|excludes)( also)? ?:$", re.IGNORECASE)
_ITEM = re.compile(r"[-–]\s*")
_SUB_ITEM = re.compile(r"[.*•·]\s+")


def is_activities(sheet: Sheet) -> bool:
    codes = _codes(sheet)
    sections = sum(map(is_section, codes))
    numbers = sum(bool(_NUMBER.fullmatch(code)) for code in codes)
    if "title" not in sheet.roles or not sections or not numbers or sections + numbers < 0.9 * len(codes):
        return False
    if "index_entries" in sheet.roles:
        return False
    if sheet.mentions("nace|isic|this item"):
        return True
    if "parent" in sheet.roles:
        return {"level", "includes"} <= sheet.roles.keys()
    return sheet.rows[0]["title"].lower().startswith("agricult") or sections >= 15


def read_activities(sheet: Sheet) -> Structure:
    codes = _with_zeros(_codes(sheet))
    entries = list(map(_entry, sheet.rows, codes))
    tree = checked_tree(entries if "parent" in sheet.roles else linked_by_codes(entries))
    return Structure(sheet.name, tree, sheet.texts)


def _codes(sheet: Sheet) -> list[str]:
    """ISIC's explanatory notes put the section's letter before each code: A0111."""
    prefixed = sheet.mentions("with section")
    return [re.sub("^[A-Z](?=[0-9])", "", row["code"]) if prefixed else row["code"] for row in sheet.rows]


def _with_zeros(cells: list[str]) -> list[str]:
    """Restore zeros that a spreadsheet dropped. 01.5 and 01.50 both become 1.5, so row order tells them apart."""
    if not any(re.fullmatch("[1-9]([.,]0)?", cell) for cell in cells):
        return cells
    dotted = any("." in as_number(cell) for cell in cells)
    codes: list[str] = []
    seen: set[str] = set()
    for cell in cells:
        code = cell
        if _NUMBER.fullmatch(cell):
            number = as_number(cell)
            if dotted:
                whole, _, fraction = number.partition(".")
                lengths = range(len(fraction), 3)
                candidates = [f"{whole:0>2}.{fraction:0<{length}}".rstrip(".") for length in lengths]
            else:
                candidates = [f"0{number}", number]
                # 12 is group 012 only while the rows are still in division 01.
                if len(number) > 1 and not (codes and codes[-1].startswith(candidates[0][:-1])):
                    candidates.pop(0)
            code = next((each for each in candidates if each not in seen and len(each) > 1), candidates[-1])
        codes.append(code)
        seen.add(code)
    return codes


def _entry(row: Row, code: str) -> ListedIndustry:
    parent = code[:-1].rstrip(".") if len(code) > 2 else row["parent"]
    notes = row.every("definition") + row.every("includes")
    industry = Industry(
        code,
        " ".join(row["title"].split()),
        parent=None if is_section(code) else parent or None,
        definition="\n".join(item for note in notes for item in _items(note)),
        examples=_items(row["examples"]),
        exclusions=_items(row["exclusions"]),
    )
    return ListedIndustry(row.place, industry)


def _items(note: str) -> tuple[str, ...]:
    """Split a note into paragraphs and list items. Sub-items are joined to their item."""
    items: list[str] = []
    for line in (" ".join(line.split()) for line in note.splitlines()):
        if items and (mark := _SUB_ITEM.match(line)):
            items[-1] += (" " if items[-1].endswith(":") else "; ") + line[mark.end() :]
        elif line and not _LEAD_IN.match(line):
            items.append(line[mark.end() :] if (mark := _ITEM.match(line)) else line)
    return tuple(filter(None, items))
