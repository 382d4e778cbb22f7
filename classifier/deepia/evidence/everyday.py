"""The best match between a text and any one everyday phrase or sentence of an industry."""

from classifier.deepia.evidence.base import TrainingData
from classifier.deepia.evidence.index_entries import IndexEntries


class Everyday(IndexEntries):
    """For a scheme that the built-in index does not know, the scheme's own entries stand in."""

    name = "everyday"

    def fit(self, data: TrainingData) -> None:
        self._store(data.everyday)
