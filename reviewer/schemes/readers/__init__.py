"""Read schemes and concordances from their publishers' files and from packages. Nothing here needs Django."""

from collections.abc import Sequence
from pathlib import Path

from classifier import IndustryTree
from reviewer.core.errors import Refusal
from reviewer.schemes.readers.builtin import BUILT_IN
from reviewer.schemes.readers.combining import combine
from reviewer.schemes.readers.concordance import read_concordance
from reviewer.schemes.readers.download import DOWNLOADABLE, download_scheme
from reviewer.schemes.readers.recognising import read_file

__all__ = ["BUILT_IN", "DOWNLOADABLE", "download_scheme", "read_concordance", "read_scheme"]


def read_scheme(name: str, paths: Sequence[Path] = (), known: IndustryTree | None = None) -> IndustryTree:
    """Read a scheme from files in any order. They add to ``known``, or else to the built-in of that name."""
    tables = [table for path in paths for table in read_file(path)]
    if known is None and name in BUILT_IN:
        known = BUILT_IN[name]()
    if tables:
        return combine(tables, known)
    if known is None:
        code = "download_scheme" if name in DOWNLOADABLE else "give_scheme_files"
        raise Refusal(f"{name} is not built in ({', '.join(BUILT_IN)} are).", code, scheme=name)
    return known
