"""Texts as the vectors that evidence compares."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from classifier.text.counts import TermCounts, count_terms
from classifier.text.learned import Learned
from classifier.text.reader import PlainReader
from classifier.text.static import unit
from classifier.text.tokens import KEY_BITS, stem_key, subword_keys

KNOWN_SUBWORDS = 0.25
LEXICAL_POWER = 0.5
# Above the usual 1, since common verbs such as "manufactures" and "distributes" decide the sector.
IDF_FLOOR = 2
# Words that any firm uses. Their vector stands in for the mean firm while there are few firms to average.
_ANY_FIRM = (
    "company inc corporation provides offers operates products services segment segments customers "
    "united states internationally founded headquartered subsidiaries solutions business markets"
)
_ANY_FIRM_COUNT = 30
# A sentinel above every real key, so that ``searchsorted`` always returns a valid index.
_LAST_KEY = 2**KEY_BITS


@dataclass(frozen=True)
class Vectors:
    """Rows of length one, or of zeros for a text with no words.

    Attributes:
        lexical: (texts, terms) TF-IDF of stems and stem pairs.
        dense: (texts, d) centred mean word vectors.
        lead: (texts, d) the same for the opening words.
        lengths: (texts,) the number of distinct terms, known or not.
    """

    lexical: csr_array
    dense: NDArray[np.float32]
    lead: NDArray[np.float32]
    lengths: NDArray[np.int64]

    def __len__(self) -> int:
        return len(self.dense)

    def __getitem__(self, rows: NDArray[np.intp] | slice) -> "Vectors":
        return Vectors(self.lexical[rows], self.dense[rows], self.lead[rows], self.lengths[rows])


class Vectoriser(Learned):
    """Learns the terms' IDF and the firms' mean vector. It never sees a code."""

    def __init__(self, reader: PlainReader) -> None:
        self.reader_ = reader

    def fit(self, firms: TermCounts, names: TermCounts, profiles: TermCounts, *entries: TermCounts) -> Self:
        counted = np.concatenate([firms.keys, names.keys, profiles.keys])
        keys, frequencies = np.unique(counted, return_counts=True)
        # A profile keeps only its heaviest terms, so an entry may have others.
        self.keys_ = np.unique(np.concatenate([keys, *(each.keys for each in entries), [_LAST_KEY]]))
        frequency = np.ones(len(self.keys_))
        frequency[np.searchsorted(self.keys_, keys)] = frequencies
        documents = len(firms.dense) + np.count_nonzero(names.lengths) + len(profiles.dense)
        self.idf_ = (IDF_FLOOR + np.log((documents + 1) / (frequency + 1))).astype(np.float32)
        guess = (count_terms([_ANY_FIRM], by_position=False).dense[0] + profiles.dense.mean(0)) / 2
        totals = np.array([firms.dense.sum(0, np.float64), firms.lead.sum(0, np.float64)])
        self.centres_ = (totals + _ANY_FIRM_COUNT * guess) / (len(firms.dense) + _ANY_FIRM_COUNT)
        return self

    def read(self, texts: Sequence[str]) -> Vectors:
        return self.of_firms(count_terms(texts, self.reader_))

    def knows_words(self, text: str) -> bool:
        """Whether any word of the text is in the vocabulary. For speed, the opening is checked first."""
        for part in (text[:300], text):
            words = set(self.reader_.split(part))
            stems = np.array([stem_key(word, self.reader_.language) for word in words], np.int64)
            if self._known(stems).any():
                return True
        # A Korean or German compound may be known only by its parts.
        opening = self.reader_.split(text[:300]) if self.reader_.subwords else []
        parts = (np.array(subword_keys(word), np.int64) for word in opening if not word.isdigit())
        return any(self._known(each).mean() >= KNOWN_SUBWORDS for each in parts if len(each) > 2)

    def _known(self, keys: NDArray[np.int64]) -> NDArray[np.bool_]:
        return self.keys_[np.searchsorted(self.keys_, keys)] == keys

    def of_firms(self, counts: TermCounts) -> Vectors:
        whole, lead = self.centres_
        dense = _centre(counts.dense, whole), _centre(counts.lead, lead)
        return Vectors(self._lexical(counts), *dense, counts.lengths)

    def of_scheme(self, counts: TermCounts) -> Vectors:
        """Schemes are written in a different style from firms' texts, so they are centred on their own mean."""
        dense = _centre(counts.dense, counts.dense.sum(0, np.float64) / (len(counts.dense) + 1))
        return Vectors(self._lexical(counts), dense, dense, counts.lengths)

    def _lexical(self, counts: TermCounts) -> csr_array:
        texts = len(counts.dense)
        columns = np.searchsorted(self.keys_, counts.keys)
        known = self.keys_[columns] == counts.keys
        rows = np.repeat(np.arange(texts, dtype=np.int32), np.diff(counts.ends))
        # Unknown terms count towards the norm, just as a coded firm's unique terms count towards its norm.
        weights = counts.amounts**LEXICAL_POWER * np.where(known, self.idf_[columns], self.idf_[-1])
        weights /= np.sqrt(np.bincount(rows, weights**2, minlength=texts))[rows]
        places = (rows[known], columns[known].astype(np.int32))
        return csr_array((weights[known], places), shape=(texts, len(self.keys_)))


def _centre(vectors: NDArray[np.float32], centre: NDArray[np.float64]) -> NDArray[np.float32]:
    return unit((vectors - centre) * vectors.any(axis=1, keepdims=True))
