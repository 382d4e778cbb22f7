"""Unpack zip and gzip archives, including nested ones. A name in an archive is never used as a path."""

import gzip
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from tempfile import SpooledTemporaryFile
from typing import IO, NamedTuple

from reviewer.core.errors import Refusal
from reviewer.tabular.limits import MAX_FILE, MIB, check_size, size_of
from reviewer.tabular.workbook import WORKBOOK_MEMBERS

MAX_NESTING = 3
MAX_FILES = 500_000
# Text compresses about five times. A far higher ratio is a zip bomb, unless the result is small anyway.
MAX_RATIO, ANY_RATIO_BELOW = 500, 256 * MIB
DAMAGE = (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile, zipfile.BadZipFile, NotImplementedError)


class UnpackedFile(NamedTuple):
    """A seekable file that stays open until the next one is requested, or the reason it could not be opened."""

    name: str
    file: IO[bytes] | None
    problem: str = ""


def is_system_file(name: str) -> bool:
    """Whether this is a file that an operating system or a spreadsheet leaves beside the real ones."""
    return name.startswith((".", "~$", "__MACOSX")) or name.lower() in ("thumbs.db", "desktop.ini")


def unpack(path: Path, name: str) -> Iterator[UnpackedFile]:
    """Yield each file in an archive, or the file itself if it is not an archive."""
    # A name that is not valid UTF-8 could not be stored.
    name = name.encode(errors="replace").decode()
    try:
        with path.open("rb") as file:
            if file.seekable():
                check_size(name, size_of(file), MAX_FILE, "one file")
                yield from _Archive(name, size_of(file)).open(name, file, 0)
            else:
                yield from _Archive(name, MAX_FILE).extract(name, file, 0)
    except OSError as error:
        yield UnpackedFile(name, None, f"{path}: {error.strerror or error}.")
    except Refusal as error:
        yield UnpackedFile(name, None, str(error))


def _damaged(name: str, error: Exception) -> UnpackedFile:
    return UnpackedFile(name, None, f"{name} is cut off or damaged ({error}). Copy or create it again.")


class _Archive:
    """Counts the bytes and files unpacked from one file on disk, at every level of nesting."""

    def __init__(self, name: str, packed: int) -> None:
        self.name, self.packed, self.unpacked, self.files = name, packed, 0, 0

    def open(self, name: str, file: IO[bytes], depth: int) -> Iterator[UnpackedFile]:
        magic = file.read(4)
        file.seek(0)
        if depth > MAX_NESTING:
            raise Refusal(f"{name} is packed more than {MAX_NESTING} archives deep. Unpack it first.")
        try:
            if magic.startswith(b"\x1f\x8b"):
                yield from self.extract(name, gzip.GzipFile(fileobj=file, mode="rb"), depth)
            elif magic in (b"PK\x03\x04", b"PK\x05\x06"):
                yield from self._zip(name, file, depth)
            else:
                yield UnpackedFile(name, file)
        except DAMAGE as error:
            yield _damaged(name, error)

    def extract(self, name: str, packed: IO[bytes] | gzip.GzipFile, depth: int) -> Iterator[UnpackedFile]:
        with SpooledTemporaryFile(16 * MIB) as file:
            while block := packed.read(MIB):
                self.unpacked += file.write(block)
                self._check_unpacked(self.unpacked)
            file.seek(0)
            yield from self.open(name, file, depth + 1)

    def _check_unpacked(self, size: int) -> None:
        check_size(self.name, size, MAX_FILE, "an unpacked archive")
        if size > max(ANY_RATIO_BELOW, MAX_RATIO * self.packed):
            raise Refusal(
                f"{self.name} unpacks to over {MAX_RATIO} times its size. If you trust it, unpack it first."
            )

    def _zip(self, name: str, file: IO[bytes], depth: int) -> Iterator[UnpackedFile]:
        archive = zipfile.ZipFile(file)
        declared = sum(member.file_size for member in archive.infolist())
        self._check_unpacked(self.unpacked + declared)
        if WORKBOOK_MEMBERS & set(archive.namelist()):
            file.seek(0)
            yield UnpackedFile(name, file)
            return
        self.files += len(archive.infolist())
        if self.files > MAX_FILES:
            raise Refusal(f"{self.name} holds more than {MAX_FILES:,} files. Split it into smaller archives.")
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
                    yield from self.extract(inner, packed, depth)
            except DAMAGE as error:
                yield _damaged(inner, error)
