"""Files in Django's storage, which every machine of an installation can reach."""

import os
import shutil
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from django.core.files import File
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import UploadedFile
from django.utils import timezone

from reviewer.core.errors import Refusal

UPLOADS_KEPT = timedelta(days=7)


@contextmanager
def local_copies(names: Sequence[str]) -> Iterator[list[Path]]:
    """Paths on this machine, with the same file names. A local storage's files are used in place."""
    with TemporaryDirectory() as folder:
        paths = []
        for name in names:
            try:
                paths.append(Path(default_storage.path(name)))
            except NotImplementedError:
                paths.append(Path(folder, Path(name).name))
                with default_storage.open(name) as remote, paths[-1].open("wb") as local:
                    shutil.copyfileobj(remote, local)
        yield paths


def store_whole(name: str, file: File) -> str:
    """Store a file and flush it to the disk, or leave nothing on failure. Call this before a row refers to it."""
    name = default_storage.get_available_name(name)
    try:
        name = default_storage.save(name, file)
        with suppress(NotImplementedError):
            path = Path(default_storage.path(name))
            sync_to_disk(path, path.parent)
    except BaseException:
        default_storage.delete(name)
        raise
    return name


def sync_to_disk(*paths: Path) -> None:
    """Make files, and their names in folders, outlast a power cut."""
    for path in paths:
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def upload_folder(owner: str, key: uuid.UUID | str) -> str:
    return f"uploads/{owner}-{key}"


def store_upload(owner: str, files: Iterable[UploadedFile]) -> uuid.UUID:
    """Store files for a job to read. ``owner`` is in their path, so one project cannot read another's."""
    key = uuid.uuid4()
    names = [
        default_storage.save(f"{upload_folder(owner, key)}/in/{file.name}", file, max_length=250)
        for file in files
    ]
    if not names:
        raise Refusal("Choose a file first.")
    return key


def uploaded_names(owner: str, key: uuid.UUID | str) -> list[str]:
    folder = f"{upload_folder(owner, key)}/in"
    with suppress(FileNotFoundError):
        if names := default_storage.listdir(folder)[1]:
            return [f"{folder}/{name}" for name in sorted(names)]
    raise Refusal(
        f"This upload is gone, as uploads are kept for {UPLOADS_KEPT.days} days. Upload the files again."
    )


def forget_old_uploads(folder: str = "uploads") -> None:
    with suppress(FileNotFoundError):
        folders, names = default_storage.listdir(folder)
        for name in names:
            if default_storage.get_modified_time(f"{folder}/{name}") < timezone.now() - UPLOADS_KEPT:
                default_storage.delete(f"{folder}/{name}")
        for each in folders:
            forget_old_uploads(f"{folder}/{each}")
