"""Counts a text's terms and averages its word vectors. Nothing here depends on a fitted model."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from classifier.text.reader import PlainReader
from classifier.text.static import unit, word_vectors
from classifier.text.tokens import BREAK_KEY, KEY_BITS, SKIP_KEY, pair_keys, stem_key, subword_keys

PAIR_WEIGHT = 0.5
# A description leads with the main business. A word's weight halves after this many words, or after
# this share of a long text.
HALF_WORDS, HALF_SHARE = 15, 0.05
LEAD_WORDS, LEAD_SHARE = 8, 0.005
DENSE_POWER = 0.6
MAX_TERMS = 1000
# Together, a word's subwords weigh as much as its stem. Only the opening words of a firm's text have them.
SUBWORD_WORDS = 20
# Words after "for" usually name the customers, whose industry is not the firm's.
CUSTOMER_WEIGHT = 0.35
PLAIN = PlainReader()
CHARACTERS_AT_ONCE = 2_000_000


class TermCounts(NamedTuple):
    """Text i has the terms ``keys[ends[i]:ends[i + 1]]``, in order of key.

    Attributes:
        amounts: each term's count in its text, with early occurrences weighing more.
        dense: (texts, d) for the whole text.
        lead: (texts, d) for its opening.
        lengths: (texts,) the number of distinct stems and pairs, up to ``MAX_TERMS``.
    """

    keys: NDArray[np.int64]
    amounts: NDArray[np.float32]
    ends: NDArray[np.int64]
    dense: NDArray[np.float32]
    lead: NDArray[np.float32]
    lengths: NDArray[np.int64]


def count_terms(texts: Sequence[str], reader: PlainReader = PLAIN, *, by_position: bool = True) -> TermCounts:
    """Count each text independently. Pass ``by_position=False`` for lists, where early words matter no more."""
    # Adding 200 for each text limits the rows in a part, so that a row number and a key fit in one int64.
    sizes = np.cumsum([len(text) + 200 for text in texts])
    cuts = [0, *np.flatnonzero(np.diff(sizes // CHARACTERS_AT_ONCE)) + 1, len(texts)]
    parts = [_count(texts[cuts[i] : cuts[i + 1]], reader, by_position) for i in range(len(cuts) - 1)]
    keys, amounts, terms, dense, lead, lengths = map(np.concatenate, zip(*parts, strict=True))
    return TermCounts(keys, amounts, np.concatenate([[0], np.cumsum(terms)]), dense, lead, lengths)


def _count(texts: Sequence[str], reader: PlainReader, by_position: bool) -> tuple[np.ndarray, ...]:
    spellings, words, rows = _number_words(texts, reader)
    stems = np.array([stem_key(each, reader.language) for each in spellings], np.int64)[words]
    kept = np.flatnonzero(stems != SKIP_KEY)
    places = np.flatnonzero(stems[kept] != BREAK_KEY)
    kept = kept[places]
    customers = _after_for(spellings, words, rows, stems)[kept]
    words, stems, rows = words[kept], stems[kept], rows[kept]
    weights = _position_weights(rows) if by_position else np.ones((1, len(rows)))
    if reader.subwords and by_position:
        weights[:, customers] *= CUSTOMER_WEIGHT

    adjacent = (np.diff(places) == 1) & (np.diff(rows) == 0)
    term_rows, keys, (amounts,) = _add_up(
        np.concatenate([rows, rows[1:][adjacent]]),
        np.concatenate([stems, pair_keys(stems[:-1], stems[1:])[adjacent]]),
        np.concatenate([weights[0], PAIR_WEIGHT * weights[0, :-1][adjacent]])[None],
    )
    lengths = np.bincount(term_rows, minlength=len(texts))
    heaviest = _heaviest(amounts, lengths)
    term_rows, keys, amounts = term_rows[heaviest], keys[heaviest], amounts[heaviest]
    if reader.subwords:
        opening = _places(rows) < (SUBWORD_WORDS if by_position else len(rows))
        part_rows, part_keys, shares = _subwords(
            spellings, rows[opening], words[opening], weights[0, opening]
        )
        term_rows, keys, (amounts,) = _add_up(
            np.append(term_rows, part_rows), np.append(keys, part_keys), np.append(amounts, shares)[None]
        )

    word_rows, words, uses = _add_up(rows, words, weights)
    vectors, shape = word_vectors(spellings), (len(texts), len(spellings))
    dense = [unit(csr_array((each**DENSE_POWER, (word_rows, words)), shape=shape) @ vectors) for each in uses]
    terms = np.bincount(term_rows, minlength=len(texts))
    return keys, amounts, terms, dense[0], dense[-1], np.minimum(lengths, MAX_TERMS)


def _after_for(
    spellings: list[bytes], words: NDArray[np.intp], rows: NDArray[np.intp], stems: NDArray[np.int64]
) -> NDArray[np.bool_]:
    """Whether each word comes after "for" in its clause, as the customers do in "software for dentists"."""
    places = np.arange(len(words))
    is_for = words == (spellings.index(b"for") if b"for" in spellings else -1)
    starts = (stems == BREAK_KEY) | (_places(rows) == 0)
    return np.maximum.accumulate(places * is_for) > np.maximum.accumulate(places * starts)


def _subwords(
    spellings: list[bytes], rows: NDArray[np.intp], words: NDArray[np.intp], weights: NDArray[np.float64]
) -> tuple[NDArray[np.intp], NDArray[np.int64], NDArray[np.float64]]:
    """The text, key and weight of each subword of some occurrences of words."""
    used, which = np.unique(words, return_inverse=True)
    keys = [subword_keys(spellings[word]) for word in used]
    counts = np.fromiter(map(len, keys), np.intp, len(keys))
    sizes = counts[which]
    occurrences = np.repeat(np.arange(len(words)), sizes)
    places = (np.cumsum(counts) - counts)[which][occurrences] + _places(occurrences)
    shares = weights[occurrences] / sizes[occurrences]
    return rows[occurrences], np.fromiter(chain.from_iterable(keys), np.int64)[places], shares


def _places(rows: NDArray[np.intp]) -> NDArray[np.intp]:
    """For sorted row numbers, each one's place within its row."""
    lengths = np.bincount(rows)
    return np.arange(len(rows)) - (np.cumsum(lengths) - lengths)[rows]


def _number_words(
    texts: Sequence[str], reader: PlainReader
) -> tuple[list[bytes], NDArray[np.intp], NDArray[np.intp]]:
    """The distinct words, and for each occurrence its word and its text.

    Words are numbered alphabetically, so a text's vectors are summed, and rounded, the same way in any batch.
    """
    numbers: dict[bytes, int] = defaultdict(count().__next__)
    documents = [
        np.fromiter(map(numbers.__getitem__, each), np.intp, len(each)) for each in map(reader.split, texts)
    ]
    spellings = sorted(numbers)
    ranks = np.argsort(np.fromiter(map(numbers.__getitem__, spellings), np.intp))
    rows = np.repeat(np.arange(len(texts)), [len(each) for each in documents])
    return spellings, ranks[np.concatenate([np.empty(0, np.intp), *documents])], rows


def _position_weights(rows: NDArray[np.intp]) -> NDArray[np.float64]:
    """(2, words): for the whole text, and for its lead."""
    lengths, places = np.bincount(rows), _places(rows)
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
