"""What every reader takes and gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple


@dataclass(frozen=True)
class ReadOptions:
    scheme: str
    period: str = ""
    """The period of everything in this import."""
    default_period: str = ""
    """The period of whatever names none."""
    encoding: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    header_sic: bool = False
    notes: list[str] = field(default_factory=list)
    """Readers add here what they had to assume, for the user to check."""


class FirmRow(NamedTuple):
    """A firm's filing as read. One with a ``problem`` is a bad row, and keeps its cells as they were."""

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
        return f"{self.source}: {self.problem}." if self.source else f"{self.problem}."
