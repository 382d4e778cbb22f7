"""Model files, through Django's storage API so that every machine can reach them."""

import shutil
import time
import uuid
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from django.conf import settings
from django.core.files import File

from classifier import ModelFileError
from classifier.registry import load_model
from reviewer.core.errors import Refusal
from reviewer.core.storage import local_copies, store_whole
from reviewer.scoring.models import ModelVersion

if TYPE_CHECKING:
    from classifier.base import IndustryClassifier

SCRATCH = "saving-"
SCRATCH_SECONDS = 24 * 3600


def store_model(model: "IndustryClassifier") -> str:
    """Return the stored file's name. No row names it until it is whole."""
    name = f"models/{uuid.uuid4().hex}.safetensors"
    _forget_scratch()
    try:
        with TemporaryDirectory(prefix=SCRATCH, dir=settings.HOME) as folder:
            path = Path(folder, "model")
            model.save(path)
            with path.open("rb") as file:
                return store_whole(name, File(file))
    except OSError as error:
        raise Refusal(
            f"The model could not be saved in {settings.HOME}: {error.strerror or error}. "
            "Nothing has changed. Make room there, or fix the disk, and train again."
        ) from error


def _forget_scratch() -> None:
    """Remove what processes left when they were killed while saving."""
    for folder in settings.HOME.glob(f"{SCRATCH}*"):
        with suppress(FileNotFoundError):
            if folder.stat().st_mtime < time.time() - SCRATCH_SECONDS:
                shutil.rmtree(folder)


def open_model(version: ModelVersion) -> "IndustryClassifier":
    """The version's model, kept in memory for the next call."""
    try:
        return _open(str(version.file))
    except (OSError, ModelFileError) as error:
        raise Refusal(
            f"The file of model {version}, {version.file}, cannot be opened ({error}). "
            "Restore it, or train a new version."
        ) from error


@lru_cache(maxsize=3)
def _open(name: str) -> "IndustryClassifier":
    with local_copies([name]) as (path,):
        return load_model(path)
