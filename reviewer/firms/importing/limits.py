"""Size limits for an import. docs/inputs.md lists them."""

from reviewer.tabular.limits import MAX_CELL_CHARACTERS, MAX_DOCUMENT

MAX_FILING = MAX_DOCUMENT
MAX_TEXT = MAX_CELL_CHARACTERS
MAX_ROWS = 20_000_000
