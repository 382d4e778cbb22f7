"""Correcting slips of the keyboard, and splitting words that were run together."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache

from rapidfuzz.distance import OSA

from classifier.text.static import is_common_word

# Shorter words are too often names or abbreviations that merely resemble a known word.
SHORTEST, LONGEST = 5, 30
SHORTEST_PART = 3
# From this length, a word may have two slips.
TWO_SLIPS = 10


class Speller:
    """Knows a list of words, commonest first."""

    def __init__(self, words: Sequence[str]) -> None:
        self.ranks = {word: rank for rank, word in enumerate(words)}
        # Two words are one slip apart only if they are equal once each has lost at most one letter.
        self.by_shortening = defaultdict(list)
        for word in words:
            if len(word) >= SHORTEST - 1:
                for shortening in _shortenings(word):
                    self.by_shortening[shortening].append(word)
        self.correct = lru_cache(maxsize=2**16)(self._correct)

    def _correct(self, written: bytes) -> tuple[bytes, ...]:
        """The known word or words that were probably meant, or else the word as it was written."""
        word = written.decode()
        if word in self.ranks or not SHORTEST <= len(word) <= LONGEST or not word.isalpha():
            return (written,)
        # A real word that the scheme lacks is no slip: "plumber" does not mean "lumber".
        if is_common_word(written):
            return (written,)
        return tuple(each.encode() for each in self._nearest(word) or self._parts(word) or [word])

    def _nearest(self, word: str) -> list[str]:
        # In scripts with a syllable to a letter, one letter changes the meaning.
        if ord(max(word)) >= 0x1100:
            return []
        near = {other for each in _shortenings(word) for other in self.by_shortening.get(each, ())}
        ranked = sorted((OSA.distance(word, each), self.ranks[each], each) for each in near)
        return [each for distance, _, each in ranked[:1] if distance <= (1 if len(word) < TWO_SLIPS else 2)]

    def _parts(self, word: str) -> list[str]:
        cuts = ((word[:at], word[at:]) for at in range(SHORTEST_PART, len(word) - SHORTEST_PART + 1))
        known = [[*parts] for parts in cuts if all(part in self.ranks for part in parts)]
        return min(known, key=lambda parts: max(self.ranks[part] for part in parts), default=[])


def _shortenings(word: str) -> Iterator[str]:
    yield word
    yield from {word[:at] + word[at + 1 :] for at in range(len(word))}
