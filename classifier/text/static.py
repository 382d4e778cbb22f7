"""Word vectors from the token embeddings inside the wordllama wheel."""

from collections.abc import Sequence
from functools import cache, lru_cache
from importlib.metadata import distribution
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray
from safetensors.numpy import load_file
from scipy.sparse import csr_array
from tokenizers import Tokenizer

DIMENSION = 256
# A longer run of letters is an address or an attachment, and its many tokens would drown the text.
LONGEST_WORD = 40
GRID = 2.0**11


def word_vectors(words: Sequence[bytes]) -> NDArray[np.float32]:
    """(words, DIMENSION): the sum of each word's token embeddings, over the root of their number."""
    tokens = [_tokens(word[:LONGEST_WORD]) for word in words]
    lengths = np.fromiter(map(len, tokens), np.int64, len(tokens))
    ids = np.fromiter(chain.from_iterable(tokens), np.int64)
    shares = np.repeat(lengths, lengths).astype(np.float32) ** -0.5
    table, ends = _embeddings(), np.concatenate([[0], np.cumsum(lengths)])
    return csr_array((shares, ids, ends), shape=(len(words), len(table))) @ table


def is_common_word(word: bytes) -> bool:
    """Whether a word is common enough to have a token of its own, as it is or as a name."""
    return len(_tokens(word)) == 1 or len(_tokens(word.title())) == 1


def unit(vectors: NDArray[Any]) -> NDArray[np.float32]:
    """Rows of length one, or zero, rounded to multiples of 1 / GRID.

    Products of such rows are exact in single precision, so they do not change with the order in which
    BLAS adds, which depends on the size of the batch. The rows also fit half precision exactly.
    """
    lengths = np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-9)
    return (np.rint(vectors / lengths * GRID) / GRID).astype(np.float32)


@lru_cache(maxsize=2**16)
def _tokens(word: bytes) -> tuple[int, ...]:
    return tuple(_tokenizer().encode(word.decode(errors="ignore"), add_special_tokens=False).ids)


def _packaged(name: str) -> str:
    # wordllama's own loader falls back to a download, and importing it reconfigures logging.
    return str(distribution("wordllama").locate_file(f"wordllama/{name}"))


@cache
def _embeddings() -> NDArray[np.float32]:
    return load_file(_packaged("weights/l2_supercat_256.safetensors"))["embedding.weight"].astype(np.float32)


@cache
def _tokenizer() -> Any:
    tokenizer: Any = Tokenizer.from_file(_packaged("tokenizers/l2_supercat_tokenizer_config.json"))
    # From tokenizers 1.0, only a compiled tokenizer encodes.
    return tokenizer.compile() if hasattr(tokenizer, "compile") else tokenizer
