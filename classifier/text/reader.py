"""How a model turns a text into words, and a word into terms."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Self

import numpy as np

from classifier.text.learned import Learned
from classifier.text.negation import OPENING, without_denials
from classifier.text.spelling import Speller
from classifier.text.tokens import ENGLISH, spans, split

# A firm's word joins the spelling list once this many firms use it, so that a slip or a surname rarely does.
MIN_FIRMS = 3
CORRECTED_WORDS = 300
_INITIALS = re.compile(r"\b(?:[A-Za-z]\.)+[A-Za-z]\b")
_IT = re.compile(r"\bIT\b|\b(?i:it(?= (?:services|consult|support\b|solutions|staffing|company)))")


class PlainReader(Learned):
    """Takes words as they are written, as the models of file format 1 do."""

    subwords = False

    def __init__(self, language: str = ENGLISH) -> None:
        self.language = language

    @property
    def of_schemes(self) -> "PlainReader":
        return self

    def fit(self, scheme_texts: Iterable[str], firm_texts: Sequence[str]) -> Self:
        return self

    def split(self, text: str) -> list[bytes]:
        return split(text)

    def spans(self, text: str) -> Iterator[tuple[bytes, int, int]]:
        return spans(text)


class SubwordReader(PlainReader):
    """Also counts the parts of words, and keeps "M.D." and "IT", which look like letters and a stop word."""

    subwords = True

    def split(self, text: str) -> list[bytes]:
        opening = _INITIALS.sub(lambda initials: initials[0].replace(".", ""), text[:OPENING])
        return split(_IT.sub("information technology", opening) + text[OPENING:])


class Reader(SubwordReader):
    """Also leaves out what a text denies, and corrects its spelling."""

    @property
    def of_schemes(self) -> PlainReader:
        return SubwordReader(self.language)

    def fit(self, scheme_texts: Iterable[str], firm_texts: Sequence[str]) -> Self:
        read = self.of_schemes.split
        in_scheme = Counter(word for text in scheme_texts for word in read(text))
        in_firms = Counter(word for text in set(firm_texts) for word in set(read(text[:5000])))
        counts = in_scheme + Counter({word: firms for word, firms in in_firms.items() if firms >= MIN_FIRMS})
        words = sorted(counts, key=lambda word: (-counts[word], word))
        self.words_ = np.frombuffer(b" ".join(words), np.uint8)
        return self

    def split(self, text: str) -> list[bytes]:
        words = super().split(self._asserted(text))
        correct = self._speller.correct
        return [part for word in words[:CORRECTED_WORDS] for part in correct(word)] + words[CORRECTED_WORDS:]

    def spans(self, text: str) -> Iterator[tuple[bytes, int, int]]:
        for place, (word, start, end) in enumerate(spans(self._asserted(text))):
            for part in self._speller.correct(word) if place < CORRECTED_WORDS else [word]:
                yield part, start, end

    def _asserted(self, text: str) -> str:
        return without_denials(text) if self.language == ENGLISH else text

    @cached_property
    def _speller(self) -> Speller:
        return Speller(self.words_.tobytes().decode().split())
