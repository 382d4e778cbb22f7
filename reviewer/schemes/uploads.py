"""Load schemes and concordances from uploaded files. The files are not kept."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from django.core.files.storage import default_storage
from django.core.files.uploadedfile import UploadedFile

from reviewer.core.storage import local_copies, store_upload, uploaded_names
from reviewer.schemes.crosswalk import load_concordance
from reviewer.schemes.models import Scheme
from reviewer.schemes.services import load_scheme, scheme_named


def load_uploaded_scheme(*, name: str, files: Iterable[UploadedFile]) -> Scheme:
    with temporary_upload(files) as paths:
        return load_scheme(name=name, paths=paths)


def load_uploaded_concordance(*, old: str, new: str, files: Iterable[UploadedFile]) -> str:
    with temporary_upload(files) as paths:
        return load_concordance(old=scheme_named(old), new=scheme_named(new), path=paths[0])


@contextmanager
def temporary_upload(files: Iterable[UploadedFile]) -> Iterator[list[Path]]:
    """Yield the uploaded files as paths, and delete them afterwards."""
    names = uploaded_names("passing", store_upload("passing", files))
    try:
        with local_copies(names) as paths:
            yield paths
    finally:
        for name in names:
            default_storage.delete(name)
