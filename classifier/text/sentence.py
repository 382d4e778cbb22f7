"""A sentence-transformers model of the user's choice, read from this machine only."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from classifier.errors import ClassifierError

# Such models read less than this. Cutting the text saves tokenising the rest of a 10-K.
CHARACTERS = 8000


def embed(encoder: str, texts: Sequence[str]) -> NDArray[np.float32]:
    """(texts, d) unit vectors. Texts go one at a time, since padding to a batch changes the rounding."""
    openings = [text[:CHARACTERS].encode(errors="replace").decode() for text in texts]
    return _load(encoder).encode(openings, batch_size=1, normalize_embeddings=True, show_progress_bar=False)


@lru_cache(maxsize=2)
def _load(encoder: str) -> Any:
    try:
        from sentence_transformers import SentenceTransformer
    except ImportError as error:
        raise ClassifierError(
            "An encoder needs sentence-transformers. Install deepia-reviewer with its `sentence` extra."
        ) from error
    try:
        return SentenceTransformer(encoder, local_files_only=True)
    except (OSError, ValueError) as error:
        raise ClassifierError(
            f"No sentence-transformers model was found at {encoder!r}, and none is ever downloaded. "
            "Give the folder of a saved model, or the name of one in this machine's cache."
        ) from error
