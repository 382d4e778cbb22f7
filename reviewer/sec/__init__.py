"""From one SEC filing to a firm's business description. Nothing here imports Django."""

from reviewer.sec.detection import looks_like_filing
from reviewer.sec.filing import SecFiling

__all__ = ["SecFiling", "looks_like_filing", "read_filing"]


def read_filing(data: bytes, name: str) -> SecFiling:
    """Extract the filer and the business section. Raises only for an empty or binary file, or a non-filing."""
    # edgar-itemize is slow to import, and most imports hold no filing.
    from reviewer.sec.reading import read

    return read(data, name)
