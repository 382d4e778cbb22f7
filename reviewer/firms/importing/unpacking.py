"""List the plain files at a path, looking inside folders and archives."""

import os
from collections.abc import Iterator
from pathlib import Path

from reviewer.core.errors import Refusal
from reviewer.tabular.archives import UnpackedFile, is_system_file, unpack


def plain_files(path: Path) -> Iterator[UnpackedFile]:
    if not path.is_dir():
        yield from unpack(path, path.name)
        return
    for folder, folders, names in os.walk(path, onerror=_fail):
        folders[:] = sorted(name for name in folders if not is_system_file(name))
        for name in sorted(name for name in names if not is_system_file(name)):
            yield from unpack(Path(folder, name), Path(folder, name).relative_to(path).as_posix())


def _fail(error: OSError) -> None:
    raise Refusal(f"{error.filename}: {error.strerror}.") from error
