"""A backup's file: a zip of each table as JSON lines, the stored files, and a manifest with their checksums."""

import hashlib
import json
import os
import struct
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from io import BufferedReader
from lzma import LZMAError
from pathlib import Path
from tempfile import mkstemp
from typing import IO, Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from django.core.exceptions import SuspiciousFileOperation
from django.core.files.utils import validate_file_name

from reviewer.core.errors import Refusal
from reviewer.core.formatting import counted
from reviewer.core.storage import sync_to_disk

FORMAT = "deepia-backup"
FORMAT_VERSION = 1
MANIFEST = "manifest.json"
MAX_MANIFEST = 64 * 2**20
_READ_ERRORS = (
    BadZipFile,
    zlib.error,
    LZMAError,
    struct.error,
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
)
"""What zipfile and json raise on a damaged file, and what reading a malformed manifest raises."""


@dataclass(frozen=True)
class TableInfo:
    columns: list[str]
    rows: int
    last_id: int
    """The highest id that was ever given out, which may be that of a deleted row."""
    sha256: str


@dataclass
class Manifest:
    created_at: str
    migrations: list[tuple[str, str]]
    tables: dict[str, TableInfo] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    """The SHA-256 of each, by its name in the storage."""
    missing_files: list[str] = field(default_factory=list)

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables.values())

    def describe(self) -> str:
        projects, firms = (self.tables[name].rows for name in ("firms_project", "firms_firm"))
        lines = [
            f"{counted(projects, 'project')}, {counted(firms, 'firm')} and "
            f"{counted(len(self.files), 'model file')}, as of {self.created_at}.",
            *(f"The file {name} was missing, and is not in the backup." for name in self.missing_files),
        ]
        return "\n".join(lines)


class BackupWriter:
    def __init__(self, zipped: ZipFile, manifest: Manifest) -> None:
        self._zipped, self._manifest = zipped, manifest

    def add_table(self, name: str, columns: list[str], lines: Iterable[bytes], last_id: int) -> None:
        rows, checksum = self._add(_table_member(name), lines)
        self._manifest.tables[name] = TableInfo(columns, rows, last_id, checksum)

    def add_file(self, name: str, blocks: Iterable[bytes]) -> None:
        self._manifest.files[name] = self._add(_file_member(name), blocks)[1]

    def _add(self, member: str, pieces: Iterable[bytes]) -> tuple[int, str]:
        count, digest = 0, hashlib.sha256()
        with self._zipped.open(member, "w", force_zip64=True) as file:
            for piece in pieces:
                count += 1
                digest.update(piece)
                file.write(piece)
        return count, digest.hexdigest()


@contextmanager
def writing(path: Path, manifest: Manifest) -> Iterator[BackupWriter]:
    """Write a backup atomically, to a file that only its owner can read."""
    if path.exists() and not (path.is_file() and (not path.stat().st_size or _is_backup(path))):
        raise Refusal(f"{path} exists and is not a backup, so it is left alone. Name another file.")
    target = path.resolve()
    try:
        descriptor, partial = mkstemp(".partial", f".{target.name[:50]}.", target.parent)
        try:
            with (
                os.fdopen(descriptor, "wb") as file,
                ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as zipped,
            ):
                yield BackupWriter(zipped, manifest)
                header = {"format": FORMAT, "format_version": FORMAT_VERSION}
                zipped.writestr(MANIFEST, json.dumps(header | asdict(manifest), indent=1))
            sync_to_disk(Path(partial))
            Path(partial).replace(target)
            sync_to_disk(target.parent)
        finally:
            Path(partial).unlink(missing_ok=True)
    except OSError as error:
        raise Refusal(f"{path} could not be written: {error.strerror or error}.") from error


class BackupReader:
    def __init__(self, zipped: ZipFile, manifest: Manifest) -> None:
        self._zipped, self.manifest = zipped, manifest

    def lines(self, table: str) -> Iterator[bytes]:
        with self._zipped.open(_table_member(table)) as member:
            yield from BufferedReader(member)  # type: ignore[type-var]

    def open_file(self, name: str) -> IO[bytes]:
        return self._zipped.open(_file_member(name))


@contextmanager
def reading(path: Path) -> Iterator[BackupReader]:
    """Open a backup, once all of it has matched its checksums."""
    with path.open("rb") as file:
        try:
            zipped = ZipFile(file)
            try:
                manifest = _manifest(path, zipped)
            except _READ_ERRORS as error:
                raise BadZipFile(f"{MANIFEST}: {error}") from error
            checksums = {_table_member(name): table.sha256 for name, table in manifest.tables.items()}
            checksums |= {_file_member(name): checksum for name, checksum in manifest.files.items()}
            for member, checksum in checksums.items():
                with zipped.open(member) as content:
                    if sha256_of(content) != checksum:
                        raise BadZipFile(f"{member} does not match its checksum")
        except _READ_ERRORS as error:
            raise Refusal(
                f"{path} is damaged, cut short or not a backup ({error}). "
                "Use a whole copy of a file that deepia backup wrote."
            ) from error
        yield BackupReader(zipped, manifest)


def sha256_of(file: IO[bytes]) -> str:
    digest = hashlib.sha256()
    while block := file.read(2**20):
        digest.update(block)
    return digest.hexdigest()


def _is_backup(path: Path) -> bool:
    try:
        with ZipFile(path) as zipped:
            return bool(_document(zipped))
    except _READ_ERRORS:
        return False


def _document(zipped: ZipFile) -> dict[str, Any]:
    if MANIFEST not in zipped.namelist():
        raise BadZipFile("there is no such member")
    with zipped.open(MANIFEST) as member:
        document = json.loads(member.read(MAX_MANIFEST))
    if document.get("format") != FORMAT:
        raise BadZipFile("it describes something else")
    return document


def _manifest(path: Path, zipped: ZipFile) -> Manifest:
    document = _document(zipped)
    if document["format_version"] > FORMAT_VERSION:
        raise Refusal(
            f"{path} was made by a later release: it has format version {document['format_version']}, "
            f"and this release reads up to {FORMAT_VERSION}. Upgrade deepia-reviewer."
        )
    for name in document["files"]:
        try:
            validate_file_name(name, allow_relative_path=True)
        except SuspiciousFileOperation as error:
            raise BadZipFile(f"it names a file outside the storage, {name}") from error
    return Manifest(
        str(document["created_at"]),
        [(str(app), str(name)) for app, name in document["migrations"]],
        {
            name: TableInfo(
                list(map(str, table["columns"])), int(table["rows"]), int(table["last_id"]), table["sha256"]
            )
            for name, table in document["tables"].items()
        },
        dict(document["files"]),
        list(map(str, document["missing_files"])),
    )


def _table_member(name: str) -> str:
    return f"tables/{name}.jsonl"


def _file_member(name: str) -> str:
    return f"files/{name}"
