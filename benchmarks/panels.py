"""The panels with their schemes, and the firms on which design choices may be made."""

import csv
import gzip
import random
import re
import zlib
from functools import cache
from string import ascii_lowercase
from typing import NamedTuple

from benchmarks.data import DATA, Row, naics, read_panel, split_last_period
from classifier import Industry, IndustryTree
from classifier.text.words import words
from reviewer.schemes.readers import read_scheme

_BUSINESS = re.compile(
    r"\b(provides|operates|designs|develops|manufactures|engages|owns|offers|produces|focuses)\b"
)


REGISTERS = {"isic4_register": 4, "naics2017_writeins": 3, "naics2017_names": 3, "ksic10_products": 2}
"""The sets of short texts, with the level at which each is scored."""


class Split(NamedTuple):
    tree: IndustryTree
    training: list[Row]
    test: list[Row]


@cache
def naics_split() -> Split:
    return Split(naics(2017), *split_last_period(read_panel("naics2017_summaries")))


@cache
def gics_split() -> Split:
    return Split(read_scheme("gics2018", []), *split_last_period(read_panel("gics2018_summaries")))


@cache
def register_split(name: str) -> Split:
    """One of ``REGISTERS``. A NAICS tree has the Census's definitions and index."""
    if name == "ksic10_products":
        tree = read_scheme("ksic10", [DATA / "schemes" / "ksic" / "ksic10_groups.csv"])
    else:
        tree = read_scheme("isic4", []) if name == "isic4_register" else naics_split().tree
    rows = read_panel(name)
    return Split(tree, *([row for row in rows if row.period == part] for part in ("part-1", "part-2")))


@cache
def sic_tree() -> IndustryTree:
    """SIC 1987 from OSHA's manual, which gives no titles for three-digit groups. Level 2 has two digits."""
    industries = {}
    with (DATA / "schemes" / "sic" / "osha_sic_manual.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            code, division = row["sic_code"].zfill(4), row["division_code"]
            examples = tuple(filter(None, row["sic_examples"].splitlines()))
            industries[division] = Industry(division, row["division_name"])
            industries[code[:2]] = Industry(code[:2], row["group_name"], division)
            industries[code[:3]] = Industry(code[:3], "", code[:2])
            industries[code] = Industry(code, row["sic_name"], code[:3], row["sic_description"], (), examples)
    return IndustryTree(industries.values())


@cache
def ten_ks() -> list[Row]:
    """10-Ks with the SEC's code cut back to the deepest one that SIC 1987 has."""
    return [
        row._replace(code=next(row.code[:digits] for digits in (4, 3, 2) if row.code[:digits] in sic_tree()))
        for row in read_panel("sic_10k_items")
    ]


def is_design_firm(row: Row) -> bool:
    """The fixed half of the 10-K filers that settings and priors were chosen on."""
    return zlib.crc32(row.firm_id.encode()) % 2 == 0


def latest(rows: list[Row]) -> list[Row]:
    """Each firm's last row."""
    return list({row.firm_id: row for row in sorted(rows, key=lambda row: row.period)}.values())


def titles_only(tree: IndustryTree) -> IndustryTree:
    return IndustryTree(Industry(each.code, each.title, each.parent) for each in tree)


def write_in(summary: str) -> str:
    """Six words from a summary's first statement of business, as a form's one-line answer might be."""
    start = _BUSINESS.search(summary)
    return " ".join(summary[start.start() if start else 0 :].split()[:6])


def with_typos(text: str, chance: random.Random) -> str:
    """One slip in half of the words of six letters or more: a letter is lost, doubled, changed or swapped."""

    def slip(match: re.Match[str]) -> str:
        word, at = match[0], chance.randrange(1, len(match[0]) - 1)
        if chance.random() < 0.5:
            return word
        letter, following = word[at], word[at + 1]
        typed = (
            following,
            letter * 2 + following,
            chance.choice(ascii_lowercase) + following,
            following + letter,
        )
        return word[:at] + chance.choice(typed) + word[at + 2 :]

    return re.sub(r"[A-Za-z]{6,}", slip, text)


def ten_ks_by_naics() -> list[Row]:
    """The last 10-K of each filer that also has a NAICS 2017 code, under that code."""
    csv.field_size_limit(2**30)
    with gzip.open(DATA / "benchmarks" / "sic_10k_items.csv.gz", "rt", encoding="utf-8", newline="") as file:
        codes = {row["firm_id"]: row["naics2017"] for row in csv.DictReader(file) if row["naics2017"]}
    return [row._replace(code=codes[row.firm_id]) for row in latest(ten_ks()) if row.firm_id in codes]


def namesakes_removed(rows: list[Row], others: list[Row]) -> list[Row]:
    """The panels share no ids, so across them a firm is known by the first two words of its name."""
    names = {tuple(words(row.name)[:2]) for row in others}
    return [row for row in rows if tuple(words(row.name)[:2]) not in names]
