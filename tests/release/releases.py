"""The files that each pinned release wrote, and an installation made of them."""

import gzip
import json
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from zipfile import ZipFile

from benchmarks.installation import Installation, on_services
from tests.release.database import connect, home_of

# No nightly run may start by itself, and nothing may reach the publishers' hosts.
SETTINGS = {"DEEPIA_NIGHTLY_AT": "off", "DEEPIA_CENSUS_URL": "unset://", "DEEPIA_EDGAR_URL": "unset://"}


def empty_installation(folder, database):
    start = on_services if database == "postgresql" else Installation
    return start(folder, **SETTINGS)


class Release:
    def __init__(self, folder):
        self.folder = folder
        self.backup = folder / "deepia.backup"

    def __str__(self):
        return self.folder.name

    @cached_property
    def expected(self):
        return json.loads((self.folder / "expected.json").read_text(encoding="utf-8"))

    @cached_property
    def stored_files(self):
        """By name. The backup holds the model files byte for byte, so they are not committed twice."""
        with ZipFile(self.backup) as zipped:
            members = [name for name in zipped.namelist() if name.startswith("files/")]
            models = {name.removeprefix("files/"): zipped.read(name) for name in members}
        uploads = filter(Path.is_file, (self.folder / "uploads").rglob("*"))
        return models | {path.relative_to(self.folder).as_posix(): path.read_bytes() for path in uploads}

    def surface(self, part):
        return json.loads((self.folder / "surface" / f"{part}.json").read_text(encoding="utf-8"))

    def unpacked(self, name):
        return gzip.decompress((self.folder / f"{name}.gz").read_bytes())

    @contextmanager
    def installation(self, folder, database):
        """As the release left it. Today's code has not touched it yet."""
        with empty_installation(folder, database) as deepia:
            for name, content in self.stored_files.items():
                path = home_of(deepia) / "files" / name
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
            if database == "sqlite":
                (home_of(deepia) / "deepia.sqlite3").write_bytes(self.unpacked("deepia.sqlite3"))
            else:
                with connect(deepia) as cursor:
                    cursor.execute(self.unpacked("postgresql.sql").decode())
            yield deepia


RELEASES = [Release(folder) for folder in sorted(Path(__file__).parent.glob("version_*"))]
