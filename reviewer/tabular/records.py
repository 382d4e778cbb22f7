"""Read Parquet and JSON, where each record names its fields. The first row returned is the field names."""

import json
from collections.abc import Callable, Iterator
from typing import IO, Any

from reviewer.core.errors import Refusal
from reviewer.tabular.limits import MAX_FILE, check_size
from reviewer.tabular.table import BadRow, cell_text

MAX_JSON_KEYS = 1000
COMMENT_STARTS = ("#", "//", "```")


def parquet_rows(file: IO[bytes], name: str) -> Iterator[list[str]]:
    from pyarrow import ArrowException
    from pyarrow.parquet import ParquetFile

    try:
        table = ParquetFile(file, buffer_size=1 << 20, pre_buffer=False)
        groups = (table.metadata.row_group(group).total_byte_size for group in range(table.num_row_groups))
        check_size(name, sum(groups), MAX_FILE, "an unpacked table")
        yield table.schema_arrow.names
        for batch in table.iter_batches(batch_size=256, use_threads=False):
            for row in zip(*(column.to_pylist() for column in batch.columns), strict=True):
                yield list(map(cell_text, row))
    except (ArrowException, OSError, ValueError, OverflowError) as error:
        raise Refusal(f"{name} is a damaged Parquet file ({error}). Export it again.") from error


def json_rows(open_lines: Callable[[], Iterator[str]], name: str, is_array: bool) -> Iterator[list[str]]:
    """Read JSON Lines or an array of objects. A first pass collects the keys, as a record may omit some."""

    def records() -> Iterator[Any]:
        if not is_array:
            for line in open_lines():
                yield {} if not line.strip() or line.startswith(COMMENT_STARTS) else _parse(line)
        elif isinstance(array := _parse("".join(open_lines())), list):
            yield from array
        else:
            raise Refusal(f"{name}: {array}. Fix it, or export the file again.")

    keys: dict[str, None] = {}
    for record in records():
        if isinstance(record, dict) and len(keys) < MAX_JSON_KEYS:
            keys |= dict.fromkeys(record)
    if not keys:
        raise Refusal(f"{name} is not JSON Lines: no line is a whole JSON object. Write one object per line.")
    yield list(keys)
    for record in records():
        if isinstance(record, dict):
            yield [cell_text(record.get(key)) for key in keys]
        else:
            yield BadRow([str(record) if isinstance(record, ValueError) else "the row is not a JSON object"])


def _parse(text: str) -> Any:
    try:
        # Keep numbers as text, because 10.10 and 10.1 are different codes.
        return json.loads(text, parse_float=str, parse_int=str, strict=False)
    except (ValueError, RecursionError) as error:
        return ValueError(f"it is not valid JSON ({error})")
