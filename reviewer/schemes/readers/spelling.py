"""Match codes to a scheme, however a spreadsheet or a person wrote them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from classifier import IndustryTree


def whole_number(cell: str) -> str:
    """``522110`` for ``522110.0``, as a data frame writes it, and for ``522,110`` and ``5.22110E+05``."""
    # An exponent is undone only if no digit was rounded away.
    number = re.fullmatch(r"([1-9])[.,]([0-9]+)[eE]\+?0?([1-9])", cell)
    if number and len(number[2]) >= int(number[3]):
        return f"{float(cell.replace(',', '.')):.15g}"
    if re.fullmatch(r"[1-9][0-9]{0,2}([., \xa0\u202f'][0-9]{3})+", cell):
        return re.sub(r"\D", "", cell)
    return re.sub(r"^([0-9]+)[.,]0+$", r"\1", cell)


def as_number(code: str) -> str:
    """Write a code as a spreadsheet would write a number: ``0111`` becomes ``111``, ``01.10`` becomes ``1.1``."""
    if not (number := re.fullmatch(r"([0-9]+)(?:[.,]([0-9]+))?", code)):
        return code
    return f"{number[1].lstrip('0') or 0}.{(number[2] or '').rstrip('0')}".rstrip(".")


class CodeNormaliser:
    """Finds which codes of a scheme a cell may mean."""

    def __init__(self, tree: IndustryTree) -> None:
        self.tree = tree
        self._codes: dict[str, set[str]] = defaultdict(set)
        for code in tree.codes:
            undotted = code.replace(".", "")
            for spelling in (code, code.casefold(), as_number(code), undotted, as_number(undotted)):
                self._codes[spelling].add(code)

    def candidates(self, cell: str) -> set[str]:
        """Return every code that the cell may mean."""
        cell = re.sub("[–—]", "-", cell)
        for spelling in (cell, cell.casefold(), whole_number(cell), cell.replace(",", ".")):
            if spelling in self._codes:
                return self._codes[spelling]
        return set()

    def column(self, cells: Iterable[str]) -> dict[str, set[str]]:
        """Return each cell's possible codes, narrowed down by the rest of its column.

        In SIC, ``131`` is a group, or industry ``0131`` without its zero. It is the industry in a column
        whose other codes are industries, unless that column has kept its zeros.
        """
        found = {cell: self.candidates(cell) for cell in set(cells)}
        certain = {cell: min(codes) for cell, codes in found.items() if len(codes) == 1}
        levels = Counter(map(self.tree.level, certain.values()))
        usual = next((level for level, count in levels.items() if count >= 0.9 * len(certain)), None)
        kept_zeros = any(cell.startswith("0") for cell in found)
        lost_zeros = any(code.count("0") > whole_number(cell).count("0") for cell, code in certain.items())
        for cell, codes in found.items():
            if len(codes) < 2:
                continue
            written = codes & {cell} or {code for code in codes if code.replace(".", "") == cell}
            # A spreadsheet leaves a word as it is, and never adds a zero.
            intact = not cell[0].isdigit() or as_number(cell) != whole_number(cell)
            if written and (intact or (not lost_zeros and (kept_zeros or not usual))):
                found[cell] = written
            elif usual:
                distances = {code: abs(self.tree.level(code) - usual) for code in codes}
                found[cell] = {code for code in codes if distances[code] == min(distances.values())}
        return found
