"""Folders, zips and gzips, opened down to plain files. No name in an archive is ever used as a path."""

import gzip
import lzma
import os
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from tempfile import SpooledTemporaryFile
from typing import IO, NamedTuple

from reviewer.core.errors import Refusal
from reviewer.firms.importing import limits

MAX_NESTING = 3
BLOCK = 1 << 20
DAMAGE = (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile, zipfile.BadZipFile, NotImplementedError)
WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


class UnpackedFile(NamedTuple):
    """A seekable file, open until the next one is asked for; or why it could not be opened."""

    name: str
    file: IO[bytes] | None
    problem: str = ""


def plain_files(path: Path) -> Iterator[UnpackedFile]:
    if not path.is_dir():
        yield from _from_disk(path, path.name)
        return
    for folder, folders, names in os.walk(path, onerror=_fail):
        folders[:] = sorted(name for name in folders if not is_system_file(name))
        for name in sorted(name for name in names if not is_system_file(name)):
            yield from _from_disk(Path(folder, name), Path(folder, name).relative_to(path).as_posix())


def is_system_file(name: str) -> bool:
    """What operating systems and spreadsheets leave beside real files."""
    return name.startswith((".", "~$", "__MACOSX")) or name.lower() in ("thumbs.db", "desktop.ini")


def size_of(file: IO[bytes]) -> int:
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    return size


def _fail(error: OSError) -> None:
    raise Refusal(f"{error.filename}: {error.strerror}.") from error


def _from_disk(path: Path, name: str) -> Iterator[UnpackedFile]:
    # A name that is not valid UTF-8 could not be stored.
    name = name.encode(errors="replace").decode()
    try:
        with path.open("rb") as file:
            if file.seekable():
                limits.check_size(name, size_of(file), limits.MAX_FILE, "one file")
                yield from _Archive(name, size_of(file)).open(name, file, 0)
            else:
                yield from _Archive(name, limits.MAX_FILE).unpack(name, file, 0)
    except OSError as error:
        yield UnpackedFile(name, None, f"{path}: {error.strerror or error}.")
    except Refusal as error:
        yield UnpackedFile(name, None, str(error))


class _Archive:
    """Counts all that comes out of one file on disk, however deeply it is packed."""

    def __init__(self, name: str, packed: int) -> None:
        self.name, self.packed, self.unpacked, self.files = name, packed, 0, 0

    def open(self, name: str, file: IO[bytes], depth: int) -> Iterator[UnpackedFile]:
        magic = file.read(4)
        file.seek(0)
        if depth > MAX_NESTING:
            raise Refusal(f"{name} is packed more than {MAX_NESTING} archives deep.")
        try:
            if magic.startswith(b"\x1f\x8b"):
                yield from self.unpack(name, gzip.GzipFile(fileobj=file, mode="rb"), depth)
            elif magic in (b"PK\x03\x04", b"PK\x05\x06"):
                yield from self._zip(name, file, depth)
            else:
                yield UnpackedFile(name, file)
        except DAMAGE as error:
            yield UnpackedFile(name, None, f"{name} is cut off or damaged ({error}).")

    def unpack(self, name: str, packed: IO[bytes] | gzip.GzipFile, depth: int) -> Iterator[UnpackedFile]:
        with SpooledTemporaryFile(16 * BLOCK) as file:
            while block := packed.read(BLOCK):
                self.unpacked += file.write(block)
                limits.check_unpacked(self.name, self.unpacked, self.packed)
            file.seek(0)
            yield from self.open(name, file, depth + 1)

    def _zip(self, name: str, file: IO[bytes], depth: int) -> Iterator[UnpackedFile]:
        archive = zipfile.ZipFile(file)
        declared = sum(member.file_size for member in archive.infolist())
        limits.check_unpacked(self.name, self.unpacked + declared, self.packed)
        if WORKBOOK_MEMBERS & set(archive.namelist()):
            file.seek(0)
            yield UnpackedFile(name, file)
            return
        self.files += len(archive.infolist())
        if self.files > limits.MAX_ARCHIVE_FILES:
            raise Refusal(f"{self.name} holds more than {limits.MAX_ARCHIVE_FILES:,} files.")
        for member in sorted(archive.infolist(), key=lambda each: each.filename):
            inner = f"{name}/{member.filename}"
            if member.is_dir() or any(
                is_system_file(part) and part != ".." for part in PurePosixPath(member.filename).parts
            ):
                continue
            if member.flag_bits & 1:
                yield UnpackedFile(inner, None, f"{inner} is encrypted. Zip it without a password.")
                continue
            try:
                with archive.open(member) as packed:
                    yield from self.unpack(inner, packed, depth)
            except DAMAGE as error:
                yield UnpackedFile(inner, None, f"{inner} is cut off or damaged ({error}).")
