"""Read concordances: tables that map the codes of one scheme to those of another."""

from collections import defaultdict
from itertools import product
from pathlib import Path
from typing import NamedTuple

from classifier import IndustryTree
from reviewer.core.errors import Refusal
from reviewer.schemes.readers.code_columns import Column, code_columns, fit_score
from reviewer.schemes.readers.listing import short_list
from reviewer.schemes.readers.spelling import CodeNormaliser
from reviewer.schemes.readers.tables import load_tables
from reviewer.tabular.table import Table


class Concordance(NamedTuple):
    """Sorted, distinct (old code, new code) pairs, and notes on what was skipped or changed."""

    pairs: list[tuple[str, str]]
    notes: list[str]


def read_concordance(path: Path, old: IndustryTree, new: IndustryTree) -> Concordance:
    """Read the pairs from the two columns that best match the two schemes, in either order."""
    normalisers = CodeNormaliser(old), CodeNormaliser(new)
    choices = []
    for table in load_tables(path):
        olds, news = (code_columns(table, normaliser) for normaliser in normalisers)
        choices += [(table, *pair) for pair in product(olds, news) if pair[0].position != pair[1].position]
    if not choices:
        raise Refusal(
            f"{path.name} does not have a column of the old scheme's codes (such as {old.codes[-1]}) and "
            f"another of the new scheme's (such as {new.codes[-1]}). Check the file and the two schemes."
        )
    table, source, target = max(choices, key=lambda choice: fit_score(*choice[1:]))
    _check_editions(table, source, normalisers[1], "old")
    _check_editions(table, target, normalisers[0], "new")
    pairs, notes = _pairs(table, source, target)
    if not pairs:
        raise Refusal(f"{table.name}: no row has a code of each scheme. Put each pair on one row.")
    if others := sorted({other.name for other, *_ in choices} - {table.name}):
        notes.append(f"Only {table.name} was read, not {'; '.join(others)}.")
    notes += _restored_zeros(source) + _restored_zeros(target) + _missing_successors(pairs, old)
    return Concordance(sorted(pairs), notes)


def _check_editions(table: Table, column: Column, other: CodeNormaliser, side: str) -> None:
    """Refuse a concordance for other editions. Editions share most codes, so it would seem to match."""
    in_other = {cell for cell in column.candidates if other.candidates(cell)}
    if len(in_other) - len(column.known) >= 10:
        raise Refusal(
            f"{table.name}: no column holds the {side} scheme's codes. The nearest, "
            f"{column.header or f'column {column.position + 1}'}, has codes of another edition "
            f"({short_list(sorted(in_other - column.known))}). Give the concordance between these two schemes."
        )


def _pairs(table: Table, source: Column, target: Column) -> tuple[set[tuple[str, str]], list[str]]:
    pairs: set[tuple[str, str]] = set()
    left_out: dict[str, dict[int, str]] = defaultdict(dict)
    for index in range(min(source.start, target.start), len(table.rows)):
        if not any(table.rows[index]):
            continue
        sides: list[list[str]] = []
        for side, column in (("old", source), ("new", target)):
            sides.append([])
            if not column.cells[index]:
                left_out[f"no {side} code"][index] = ""
            for cell in column.cells[index]:
                codes = sorted(column.candidates.get(cell, ()))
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
        f"{short_list(f'row {index + table.first_row}{detail}' for index, detail in rows.items())}."
        for cause, rows in left_out.items()
    ]


def _restored_zeros(column: Column) -> list[str]:
    changed = [
        f"{cell} as {min(codes)}"
        for cell, codes in sorted(column.candidates.items())
        if cell in column.tree and len(codes) == 1 and cell not in codes
    ]
    note = f"Added a zero to match the rest of the column, though the code is valid without it: {short_list(changed)}."
    return [note] if changed else []


def _missing_successors(pairs: set[tuple[str, str]], old: IndustryTree) -> list[str]:
    sources = {code for code, _ in pairs}
    leaves = [code for code, is_leaf in zip(old.codes, old.is_leaf, strict=True) if is_leaf]
    gaps = [code for code in leaves if sources.isdisjoint([code, *old.ancestors(code)])]
    if not gaps:
        return []
    return [
        f"No successor for {len(gaps):,} of the old scheme's {len(leaves):,} lowest codes: {short_list(gaps)}."
    ]
