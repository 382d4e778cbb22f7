"""Find a concordance's code columns, by how well their cells match a scheme."""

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
    candidates: dict[str, set[str]]
    start: int
    header: str
    fit: float
    tree: IndustryTree

    @property
    def known(self) -> set[str]:
        return {cell for cell, codes in self.candidates.items() if codes}


def code_columns(table: Table, normaliser: CodeNormaliser) -> list[Column]:
    columns = []
    for position in range(min(max(map(len, table.rows)), MAX_COLUMNS)):
        texts = [row[position] if position < len(row) else "" for row in table.rows]
        split = {text: _codes_in(text, normaliser) for text in set(texts)}
        cells = [split[text] for text in texts]
        first = next((i for i, cell in enumerate(cells) if any(map(normaliser.candidates, cell))), None)
        if first is None:
            continue
        start = _start(table, texts[:first])
        candidates = normaliser.column(code for cell in cells[start:] for code in cell)
        codes = [code for cell in cells[start:] for code in cell]
        header = " ".join(texts[start - 1].split()) if start else ""
        fit = sum(bool(candidates[code]) for code in codes) / len(codes)
        if _belongs(candidates, fit, normaliser.tree) and not _NOT_CODES.match(header):
            if fit < MIN_FIT:
                # The column is from a more detailed scheme. Its 131 may be 0131, so match only leaves.
                leaves = set(compress(normaliser.tree.codes, normaliser.tree.is_leaf))
                candidates = {cell: codes & leaves for cell, codes in candidates.items()}
            columns.append(Column(position, cells, candidates, start, header, fit, normaliser.tree))
    return columns


def _belongs(candidates: dict[str, set[str]], fit: float, tree: IndustryTree) -> bool:
    """Whether most of the column is in the scheme, or most of the scheme is in the column."""
    # Without their dots, two thirds of ISIC's codes look like NACE codes with different meanings.
    if "." in tree.codes[-1] and not any(re.search("[.,][0-9]*[1-9]", cell) for cell in candidates):
        return fit >= 0.9
    return max(fit, sum(map(bool, candidates.values())) / tree.is_leaf.sum()) >= MIN_FIT


def _codes_in(text: str, normaliser: CodeNormaliser) -> list[str]:
    """Return the code or codes in a cell, without any mark for "part of"."""
    if normaliser.candidates(text):
        return [text]
    parts = [_PART.sub("", part.strip()) for part in re.split(r"[,;|/\n]", text[:2000]) if part.strip()]
    if any(map(normaliser.candidates, parts)) and not any(" " in part for part in parts):
        return parts
    return [text] if text else []


def _start(table: Table, above: list[str]) -> int:
    """Return the index of the row after the header, given a column's cells above its first known code."""
    with_words = [i for i, text in enumerate(above) if re.search(r"[^\W\d]", text) or _YEAR.fullmatch(text)]
    wide = [i for i in with_words if sum(map(bool, table.rows[i])) > 1]
    named = [i for i in wide if any(each.search(above[i]) for each in (_HEADING, _OLD, _NEW, _YEAR))]
    return (named[-1:] or wide[:1] or with_words[-1:] or [-1])[0] + 1


def fit_score(source: Column, target: Column) -> tuple[float, int, int, bool]:
    """Rank a pair of columns by how well their codes match. Headers, then column order, break ties."""
    header_hints = sum(
        bool(right.search(column.header)) - bool(wrong.search(column.header))
        for column, right, wrong in ((source, _OLD, _NEW), (target, _NEW, _OLD))
    )
    earlier, later = _YEAR.search(source.header), _YEAR.search(target.header)
    if earlier and later:
        header_hints += (earlier[0] < later[0]) - (earlier[0] > later[0])
    known = len(source.known) + len(target.known)
    return source.fit + target.fit, header_hints, known, source.position < target.position
