"""Model files, through Django's storage API so that every machine can reach them."""

import uuid
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from django.conf import settings
from django.core.files import File
from django.core.files.storage import default_storage

from classifier import ModelFileError
from classifier.registry import load_model
from reviewer.errors import Refusal
from reviewer.scoring.models import ModelVersion
from reviewer.stored import local_copies

if TYPE_CHECKING:
    from classifier.base import IndustryClassifier


def store_model(model: "IndustryClassifier") -> str:
    """Return the stored file's name. No row names it until it is whole."""
    name = f"models/{uuid.uuid4().hex}.safetensors"
    with TemporaryDirectory(dir=settings.HOME) as folder:
        path = Path(folder, "model")
        model.save(path)
        try:
            with path.open("rb") as file:
                return default_storage.save(name, File(file))
        except BaseException:
            default_storage.delete(name)
            raise


def open_model(version: ModelVersion) -> "IndustryClassifier":
    """The version's model, kept in memory for the next call."""
    try:
        return _open(str(version.file))
    except (OSError, ModelFileError) as error:
        raise Refusal(
            f"The file of model {version}, {version.file}, cannot be opened ({error}). "
            "Restore it, or train again with another --seed."
        ) from error


@lru_cache(maxsize=3)
def _open(name: str) -> "IndustryClassifier":
    with local_copies([name]) as (path,):
        return load_model(path)
