"""Industry classifiers behind one scikit-learn-style interface. Nothing here imports Django.

The names in ``__all__`` are the public interface; the modules under this package are not.
"""

from importlib import import_module
from typing import Any

from classifier.errors import ClassifierError, ModelFileError, TreeError
from classifier.tree import Industry, IndustryTree

__all__ = [
    "ClassifierError",
    "DeepIA",
    "Industry",
    "IndustryTree",
    "ModelFileError",
    "PaperDeepIA",
    "TreeError",
    "load_model",
]

# Imported on first use, so that a process that only needs the tree does not load torch.
_LAZY = {
    "DeepIA": "classifier.deepia.model",
    "PaperDeepIA": "classifier.paper.model",
    "load_model": "classifier.registry",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_LAZY[name]), name)
