"""Read industry codes that a spreadsheet may have changed, such as 111 for 0111."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable

from classifier import IndustryTree
from reviewer.core.errors import Refusal
from reviewer.schemes.models import Scheme

NO_CODE = {"", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", ".", "-"}
_NUMBER = re.compile(r"[0-9]+([.,][0-9]+)?")


class CodeReader:
    """Reads the codes of one import. The rest of the column helps to resolve an ambiguous cell."""

    def __init__(
        self,
        scheme: str,
        tree: IndustryTree,
        level: int,
        column: Collection[str],
        others: Iterable[Scheme] = (),
    ) -> None:
        self.scheme, self.tree, self.others = scheme, tree, others
        self.by_number: dict[float, list[str]] = defaultdict(list)
        self.by_characters: dict[str, list[str]] = defaultdict(list)
        for code in tree.codes:
            self.by_characters[_characters(code)].append(code)
            if _NUMBER.fullmatch(code):
                self.by_number[_number(code)].append(code)
            elif span := re.fullmatch(r"([0-9]+)-([0-9]+)", code):
                for number in range(int(span[1]), min(int(span[2]), int(span[1]) + 99) + 1):
                    self.by_number[number].append(code)
        self.kept_as_text = any(re.match("0[0-9]", cell) for cell in column)
        written = [len(re.sub(r"[.,]0+$", "", cell)) for cell in column if _NUMBER.fullmatch(cell)]
        self.width = max([*written, *map(len, tree.codes_at(level))])

    def read(self, cell: str) -> str:
        """Return the code in a cell, or "" if it has none."""
        marked_as_text, cell = cell.startswith("'"), cell.removeprefix("'")
        if cell in self.tree and (marked_as_text or self.kept_as_text or not _NUMBER.fullmatch(cell)):
            return cell
        if cell.casefold() in NO_CODE:
            return ""
        plain = unicodedata.normalize("NFKC", cell)
        if re.fullmatch(r"[0-9][.,][0-9]+E\+?[0-9]{1,2}", plain, re.IGNORECASE):
            plain = f"{_number(plain):.10g}"
        candidates = self._candidates(plain)
        if len(candidates) > 1:
            options = " or ".join(f"“{code} {self.tree[code].title}”" for code in candidates)
            raise Refusal(
                f"{cell} is ambiguous, as spreadsheets drop zeros. Write it with its title: {options}"
            )
        if not candidates:
            other = next((each for each in self.others if cell in each.tree), None)
            problem = f"{cell[:50]} is not a {self.scheme} code"
            raise Refusal(f"{problem}.", "other_scheme", scheme=other.name) if other else Refusal(problem)
        return candidates[0]

    def _candidates(self, cell: str) -> list[str]:
        candidates = self.by_number.get(_number(cell), []) if _NUMBER.fullmatch(cell) else []
        # A column of two-digit codes cannot have lost the zero of a three-digit one.
        candidates = [code for code in candidates if len(code) <= self.width] or candidates
        # "5221.10" is not 522110, but "522,110" is, and "0111" is NACE's 01.11.
        if candidates or re.fullmatch(r"[0-9]{4,}[.,][0-9]+|[0-9]+[.,][0-9]", cell):
            return candidates
        if candidates := self.by_characters.get(_characters(cell), []):
            return candidates
        code, _, title = cell.partition(" ")
        titled = code in self.tree and _characters(title) == _characters(self.tree[code].title)
        return [code] if titled else []


def _number(cell: str) -> float:
    return float(cell.replace(",", "."))


def _characters(cell: str) -> str:
    return re.sub(r"[\W_]+", "", cell.casefold())
