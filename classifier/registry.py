"""Models by the names that users and model files know them by."""

from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from classifier.errors import ClassifierError
from classifier.storage import read_model

if TYPE_CHECKING:
    from classifier.base import IndustryClassifier

DEFAULT_MODEL = "deepia"
MODELS = {
    "deepia": "classifier.deepia.model:DeepIA",
    "deepia-paper": "classifier.deepia.paper:PaperDeepIA",
}


def model_class(name: str) -> type["IndustryClassifier"]:
    if name not in MODELS:
        raise ClassifierError(f"There is no model named {name!r}. The models are {', '.join(MODELS)}.")
    module, attribute = MODELS[name].split(":")
    return getattr(import_module(module), attribute)


def load_model(path: str | PathLike[str]) -> "IndustryClassifier":
    """Open a file written by any model's ``save``."""
    document, arrays = read_model(Path(path))
    return model_class(document["model"])._from_document(document, arrays)
