"""The options for reading firms, and the row that results."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple


@dataclass(frozen=True)
class ReadOptions:
    scheme: str
    period: str = ""
    """The period of everything in this import."""
    default_period: str = ""
    """The period of a row or filing that gives none."""
    encoding: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    header_sic: bool = False
    notes: list[str] = field(default_factory=list)
    """Assumptions made while reading, for the user to check."""


class FirmRow(NamedTuple):
    """A firm's filing as read. If it has a ``problem``, it is a bad row and its cells are not cleaned."""

    source: str
    firm_id: str = ""
    name: str = ""
    period: str = ""
    text: str = ""
    code: str = ""
    problem: str = ""
    warning: str = ""
    """Why the text may not be the business description."""
    filed_on: str = ""
    header_sic: str = ""
    is_filing: bool = False

    @property
    def error_message(self) -> str:
        problem = self.problem.removesuffix(".")
        return f"{self.source}: {problem}." if self.source else f"{problem}."
