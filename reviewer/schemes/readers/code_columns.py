"""Finding the columns of a concordance, by how their cells fit a scheme."""

import re
from dataclasses import dataclass
from itertools import compress

from classifier import IndustryTree
from reviewer.schemes.readers.spelling import CodeNormaliser
from reviewer.tabular.table import Table

MIN_FIT = 0.5
MAX_COLUMNS = 100
_OLD = re.compile(r"(?<![a-z])(old|from|source|previous|before|former|prior)", re.IGNORECASE)
_NEW = re.compile(r"(?<![a-z])(new|to(?![a-z])|target|next|after|successor|current)", re.IGNORECASE)
_YEAR = re.compile(r"(?<![0-9])(19|20)[0-9]{2}(?![0-9])")
_HEADING = re.compile(r"code|naics|sic|nace|gics", re.IGNORECASE)
_NOT_CODES = re.compile(r"\W*(seq|order|level|row|parent|count|weight|share)", re.IGNORECASE)
_PART = re.compile(r"^(\*+|ex\s|pt\.?\s)\s*|\s*(\*+|\(?\b(pt|part)\b\.?\)?)$", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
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


def code_columns(table: Table, speller: CodeNormaliser) -> list[Column]:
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
            if fit < MIN_FIT:
                # The column is of a finer scheme, whose 0131 without its zero is not this one's group 131.
                leaves = set(compress(speller.tree.codes, speller.tree.is_leaf))
                readings = {cell: codes & leaves for cell, codes in readings.items()}
            columns.append(Column(position, cells, readings, start, header, fit, speller.tree))
    return columns


def _belongs(readings: dict[str, set[str]], fit: float, tree: IndustryTree) -> bool:
    """Most of the column is in the scheme, or most of the scheme is in the column."""
    # Without their dots, two thirds of ISIC's codes would pass for NACE's, and mean other things.
    if "." in tree.codes[-1] and not any(re.search("[.,][0-9]*[1-9]", cell) for cell in readings):
        return fit >= 0.9
    return max(fit, sum(map(bool, readings.values())) / tree.is_leaf.sum()) >= MIN_FIT


def _codes_in(text: str, speller: CodeNormaliser) -> list[str]:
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


def fit_score(source: Column, target: Column) -> tuple[float, int, int, bool]:
    """Codes decide. Headers, and then the order of the columns, settle what they leave open."""
    said = sum(
        bool(right.search(column.header)) - bool(wrong.search(column.header))
        for column, right, wrong in ((source, _OLD, _NEW), (target, _NEW, _OLD))
    )
    earlier, later = _YEAR.search(source.header), _YEAR.search(target.header)
    if earlier and later:
        said += (earlier[0] < later[0]) - (earlier[0] > later[0])
    known = len(source.known) + len(target.known)
    return source.fit + target.fit, said, known, source.position < target.position
