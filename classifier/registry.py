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
    "deepia-paper": "classifier.paper.model:PaperDeepIA",
}
"""What a project can train."""
METHODS = MODELS | {
    "svm": "classifier.baselines.svm:SVM",
    "mlp": "classifier.baselines.mlp:MLP",
    "hc": "classifier.baselines.hc:HierarchicalSVM",
    "le": "classifier.baselines.le:LabelEmbedding",
    "ulmfit": "classifier.baselines.ulmfit:ULMFiT",
    "deepia-h": "classifier.baselines.deepia_h:FlatDeepIA",
    "deepia-hd": "classifier.baselines.deepia_hd:StaticDeepIA",
    "deepia-lstm": "classifier.baselines.deepia_lstm:LSTMDeepIA",
    "deepia-sru++": "classifier.baselines.deepia_sru:SRUDeepIA",
    "tfidf-svm": "classifier.baselines.tfidf_svm:TfidfSVM",
    "ngram-svm": "classifier.baselines.ngram_svm:NgramSVM",
}
"""What an evaluation can compare."""


def model_class(name: str) -> type["IndustryClassifier"]:
    if name not in MODELS:
        raise ClassifierError(f"There is no model named {name!r}. The models are {', '.join(MODELS)}.")
    return method_class(name)


def method_class(name: str) -> type["IndustryClassifier"]:
    if name not in METHODS:
        raise ClassifierError(f"There is no method named {name!r}. The methods are {', '.join(METHODS)}.")
    module, attribute = METHODS[name].split(":")
    return getattr(import_module(module), attribute)


def load_model(path: str | PathLike[str]) -> "IndustryClassifier":
    """Open a file written by any model's ``save``."""
    document, arrays = read_model(Path(path))
    return method_class(document["model"])._from_document(document, arrays)
