"""What every reader takes and gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple


@dataclass(frozen=True)
class ReadOptions:
    scheme: str
    period: str = ""
    encoding: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    """Readers add here what they had to assume, for the user to check."""


class Entry(NamedTuple):
    """A firm's filing as read. One with a ``problem`` is a bad row, and keeps its cells as they were."""

    source: str
    firm_id: str = ""
    name: str = ""
    period: str = ""
    text: str = ""
    code: str = ""
    problem: str = ""
