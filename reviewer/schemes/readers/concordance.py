"""Concordances: tables that say which codes of one scheme become which of another."""

import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import NamedTuple

from classifier import IndustryTree
from reviewer.errors import Refusal
from reviewer.schemes.readers.listing import some
from reviewer.schemes.readers.spelling import Speller
from reviewer.schemes.readers.tables import Table, read_tables

MIN_FIT = 0.5
MAX_COLUMNS = 100
_OLD = re.compile(r"(?<![a-z])(old|from|source|previous|before|former|prior)", re.IGNORECASE)
_NEW = re.compile(r"(?<![a-z])(new|to(?![a-z])|target|next|after|successor|current)", re.IGNORECASE)
_YEAR = re.compile(r"(?<![0-9])(19|20)[0-9]{2}(?![0-9])")
_HEADING = re.compile(r"code|naics|sic|nace|gics", re.IGNORECASE)
_NOT_CODES = re.compile(r"\W*(seq|order|level|row|parent|count|weight|share)", re.IGNORECASE)
_PART = re.compile(r"^(\*+|ex\s|pt\.?\s)\s*|\s*(\*+|\(?\b(pt|part)\b\.?\)?)$", re.IGNORECASE)


class Concordance(NamedTuple):
    """Distinct (old code, new code) pairs in order, and what the file had that they leave out."""

    pairs: list[tuple[str, str]]
    notes: list[str]


@dataclass(frozen=True)
class _Column:
    """One column, read as the codes of one scheme."""

    position: int
    cells: list[list[str]]
    readings: dict[str, set[str]]
    start: int
    header: str
    fit: float
    tree: IndustryTree

    @property
    def known(self) -> set[str]:
        return {cell for cell, codes in self.readings.items() if codes}


def read_concordance(path: Path, old: IndustryTree, new: IndustryTree) -> Concordance:
    """The pairs in the two columns that fit the two schemes best, whichever comes first."""
    spellers = Speller(old), Speller(new)
    choices = []
    for table in read_tables(path):
        olds, news = (_columns(table, speller) for speller in spellers)
        choices += [(table, *pair) for pair in product(olds, news) if pair[0].position != pair[1].position]
    if not choices:
        raise Refusal(
            f"{path.name} does not have a column of the old scheme's codes (such as {old.codes[-1]}) and "
            f"another of the new scheme's (such as {new.codes[-1]}). Check the file and the two schemes."
        )
    table, source, target = max(choices, key=lambda choice: _merit(*choice[1:]))
    _check_editions(table, source, spellers[1], "old")
    _check_editions(table, target, spellers[0], "new")
    pairs, notes = _pairs(table, source, target)
    if not pairs:
        raise Refusal(f"{table.name}: no row has a code of each scheme. Put each pair on one row.")
    if others := sorted({other.name for other, *_ in choices} - {table.name}):
        notes.append(f"Only {table.name} was read, not {'; '.join(others)}.")
    return Concordance(sorted(pairs), notes + _restored(source) + _restored(target) + _gaps(pairs, old))


def _columns(table: Table, speller: Speller) -> list[_Column]:
    columns = []
    for position in range(min(max(map(len, table.rows)), MAX_COLUMNS)):
        texts = [row[position] if position < len(row) else "" for row in table.rows]
        split = {text: _codes_in(text, speller) for text in set(texts)}
        cells = [split[text] for text in texts]
        first = next((i for i, cell in enumerate(cells) if any(map(speller.readings, cell))), None)
        if first is None:
            continue
        start = _start(table, texts[:first])
        readings = speller.column(code for cell in cells[start:] for code in cell)
        codes = [code for cell in cells[start:] for code in cell]
        header = " ".join(texts[start - 1].split()) if start else ""
        fit = sum(bool(readings[code]) for code in codes) / len(codes)
        if _belongs(readings, fit, speller.tree) and not _NOT_CODES.match(header):
            columns.append(_Column(position, cells, readings, start, header, fit, speller.tree))
    return columns


def _belongs(readings: dict[str, set[str]], fit: float, tree: IndustryTree) -> bool:
    """Most of the column is in the scheme, or most of the scheme is in the column."""
    # Without their dots, two thirds of ISIC's codes would pass for NACE's, and mean other things.
    if "." in tree.codes[-1] and not any(re.search("[.,][0-9]*[1-9]", cell) for cell in readings):
        return fit >= 0.9
    return max(fit, sum(map(bool, readings.values())) / tree.is_leaf.sum()) >= MIN_FIT


def _codes_in(text: str, speller: Speller) -> list[str]:
    """A cell's code without its mark for "part of", or its codes if it lists several."""
    if speller.readings(text):
        return [text]
    parts = [_PART.sub("", part.strip()) for part in re.split(r"[,;|/\n]", text[:2000]) if part.strip()]
    if any(map(speller.readings, parts)) and not any(" " in part for part in parts):
        return parts
    return [text] if text else []


def _start(table: Table, above: list[str]) -> int:
    """The row after the header, given a column's cells above its first known code."""
    worded = [i for i, text in enumerate(above) if re.search(r"[^\W\d]", text) or _YEAR.fullmatch(text)]
    wide = [i for i in worded if sum(map(bool, table.rows[i])) > 1]
    named = [i for i in wide if any(each.search(above[i]) for each in (_HEADING, _OLD, _NEW, _YEAR))]
    return (named[-1:] or wide[:1] or worded[-1:] or [-1])[0] + 1


def _merit(source: _Column, target: _Column) -> tuple[float, int, int, bool]:
    """Codes decide. Headers, and then the order of the columns, settle what they leave open."""
    said = sum(
        bool(right.search(column.header)) - bool(wrong.search(column.header))
        for column, right, wrong in ((source, _OLD, _NEW), (target, _NEW, _OLD))
    )
    earlier, later = _YEAR.search(source.header), _YEAR.search(target.header)
    if earlier and later:
        said += (earlier[0] < later[0]) - (earlier[0] > later[0])
    return (
        source.fit + target.fit,
        said,
        len(source.known) + len(target.known),
        source.position < target.position,
    )


def _check_editions(table: Table, column: _Column, other: Speller, side: str) -> None:
    """Editions share most codes, so the concordance of two other editions would fit well enough."""
    theirs = sum(bool(other.readings(cell)) for cell in column.readings)
    if theirs - len(column.known) >= 10:
        strangers = [cell for cell in column.readings if cell not in column.known and other.readings(cell)]
        raise Refusal(
            f"{table.name}: no column holds the {side} scheme's codes. The nearest, "
            f"{column.header or f'column {column.position + 1}'}, has codes of another edition "
            f"({some(sorted(strangers))}). Give the concordance between these two schemes."
        )


def _pairs(table: Table, source: _Column, target: _Column) -> tuple[set[tuple[str, str]], list[str]]:
    pairs: set[tuple[str, str]] = set()
    left_out: dict[str, dict[int, str]] = defaultdict(dict)
    for index in range(max(source.start, target.start), len(table.rows)):
        if not any(table.rows[index]):
            continue
        sides: list[list[str]] = []
        for side, column in (("old", source), ("new", target)):
            sides.append([])
            if not column.cells[index]:
                left_out[f"no {side} code"][index] = ""
            for cell in column.cells[index]:
                codes = sorted(column.readings[cell])
                if len(codes) == 1:
                    sides[-1] += codes
                elif codes:
                    cause = "a code that may have lost a zero (format its column as text)"
                    left_out[cause][index] = f" ({' or '.join(codes)})"
                else:
                    left_out[f"a code that is not in the {side} scheme"][index] = f" ({cell[:50]!r})"
            if not sides[-1]:
                break
        else:
            pairs.update(product(sides[0], sides[1]))
    return pairs, [
        f"{table.name}: left out {len(rows):,} {'row' if len(rows) == 1 else 'rows'} with {cause}: "
        f"{some(f'row {index + 1}{detail}' for index, detail in rows.items())}."
        for cause, rows in left_out.items()
    ]


def _restored(column: _Column) -> list[str]:
    changed = [
        f"{cell} as {min(codes)}"
        for cell, codes in sorted(column.readings.items())
        if cell in column.tree and len(codes) == 1 and cell not in codes
    ]
    if not changed:
        return []
    return [
        f"Restored a zero to match the rest of the column, though the code is valid without it: {some(changed)}."
    ]


def _gaps(pairs: set[tuple[str, str]], old: IndustryTree) -> list[str]:
    sources = {code for code, _ in pairs}
    leaves = [code for code, is_leaf in zip(old.codes, old.is_leaf, strict=True) if is_leaf]
    gaps = [code for code in leaves if sources.isdisjoint([code, *old.ancestors(code)])]
    if not gaps:
        return []
    return [f"No successor for {len(gaps):,} of the old scheme's {len(leaves):,} lowest codes: {some(gaps)}."]
