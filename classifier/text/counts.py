"""Counts a text's terms and averages its word vectors. Nothing here depends on a fitted model."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from classifier.text.static import unit, word_vectors
from classifier.text.tokens import BREAK_KEY, KEY_BITS, SKIP_KEY, pair_keys, split, stem_key

PAIR_WEIGHT = 0.5
# A description leads with the main business. A word's weight halves after this many words, or after
# this share of a long text.
HALF_WORDS, HALF_SHARE = 15, 0.05
LEAD_WORDS, LEAD_SHARE = 8, 0.005
DENSE_POWER = 0.6
MAX_TERMS = 1000
CHARACTERS_AT_ONCE = 2_000_000


class TermCounts(NamedTuple):
    """Text i has the terms ``keys[ends[i]:ends[i + 1]]``, in order of key.

    Attributes:
        amounts: each term's count in its text, with early occurrences weighing more.
        dense: (texts, d) for the whole text.
        lead: (texts, d) for its opening.
    """

    keys: NDArray[np.int64]
    amounts: NDArray[np.float32]
    ends: NDArray[np.int64]
    dense: NDArray[np.float32]
    lead: NDArray[np.float32]


def count_terms(texts: Sequence[str], *, by_position: bool = True) -> TermCounts:
    """Count each text independently. Pass ``by_position=False`` for lists, where early words matter no more."""
    # Adding 200 for each text limits the rows in a part, so that a row number and a key fit in one int64.
    sizes = np.cumsum([len(text) + 200 for text in texts])
    cuts = [0, *np.flatnonzero(np.diff(sizes // CHARACTERS_AT_ONCE)) + 1, len(texts)]
    parts = [_count(texts[cuts[i] : cuts[i + 1]], by_position) for i in range(len(cuts) - 1)]
    keys, amounts, lengths, dense, lead = map(np.concatenate, zip(*parts, strict=True))
    return TermCounts(keys, amounts, np.concatenate([[0], np.cumsum(lengths)]), dense, lead)


def _count(texts: Sequence[str], by_position: bool) -> tuple[np.ndarray, ...]:
    spellings, words, rows = _number_words(texts)
    stems = np.fromiter(map(stem_key, spellings), np.int64, len(spellings))[words]
    kept = np.flatnonzero(stems != SKIP_KEY)
    places = np.flatnonzero(stems[kept] != BREAK_KEY)
    kept = kept[places]
    words, stems, rows = words[kept], stems[kept], rows[kept]
    weights = _position_weights(rows) if by_position else np.ones((1, len(rows)))

    adjacent = (np.diff(places) == 1) & (np.diff(rows) == 0)
    term_rows, keys, (amounts,) = _add_up(
        np.concatenate([rows, rows[1:][adjacent]]),
        np.concatenate([stems, pair_keys(stems[:-1], stems[1:])[adjacent]]),
        np.concatenate([weights[0], PAIR_WEIGHT * weights[0, :-1][adjacent]])[None],
    )
    lengths = np.bincount(term_rows, minlength=len(texts))
    heaviest = _heaviest(amounts, lengths)

    word_rows, words, uses = _add_up(rows, words, weights)
    vectors, shape = word_vectors(spellings), (len(texts), len(spellings))
    dense = [unit(csr_array((each**DENSE_POWER, (word_rows, words)), shape=shape) @ vectors) for each in uses]
    return keys[heaviest], amounts[heaviest], np.minimum(lengths, MAX_TERMS), dense[0], dense[-1]


def _number_words(texts: Sequence[str]) -> tuple[list[bytes], NDArray[np.intp], NDArray[np.intp]]:
    """The distinct words, and for each occurrence its word and its text.

    Words are numbered alphabetically, so a text's vectors are summed, and rounded, the same way in any batch.
    """
    numbers: dict[bytes, int] = defaultdict(count().__next__)
    documents = [
        np.fromiter(map(numbers.__getitem__, each), np.intp, len(each)) for each in map(split, texts)
    ]
    spellings = sorted(numbers)
    ranks = np.argsort(np.fromiter(map(numbers.__getitem__, spellings), np.intp))
    rows = np.repeat(np.arange(len(texts)), [len(each) for each in documents])
    return spellings, ranks[np.concatenate([np.empty(0, np.intp), *documents])], rows


def _position_weights(rows: NDArray[np.intp]) -> NDArray[np.float64]:
    """(2, words): for the whole text, and for its lead."""
    lengths = np.bincount(rows)
    places = np.arange(len(rows)) - (np.cumsum(lengths) - lengths)[rows]
    whole = 1 / (1 + places / np.maximum(HALF_WORDS, HALF_SHARE * lengths)[rows])
    return np.array([whole, np.exp(-places / np.maximum(LEAD_WORDS, LEAD_SHARE * lengths)[rows])])


def _add_up(
    rows: NDArray[np.intp], keys: NDArray[np.int64], weights: NDArray[np.float64]
) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float32]]:
    """The distinct (row, key) pairs in order, with the sums of each line of ``weights``."""
    pairs, which = np.unique(rows.astype(np.int64) << KEY_BITS | keys, return_inverse=True)
    sums = np.array([np.bincount(which, line) for line in weights], dtype=np.float32)
    return pairs >> KEY_BITS, pairs & (2**KEY_BITS - 1), sums


def _heaviest(amounts: NDArray[np.float32], lengths: NDArray[np.intp]) -> NDArray[np.bool_]:
    kept, starts = np.ones(len(amounts), dtype=bool), np.cumsum(lengths) - lengths
    for start, length in zip(starts[lengths > MAX_TERMS], lengths[lengths > MAX_TERMS], strict=True):
        kept[start + np.argpartition(-amounts[start : start + length], MAX_TERMS)[MAX_TERMS:]] = False
    return kept
