"""Text as stems and stem pairs, fast enough for whole 10-Ks."""

import codecs
import html
import re
import threading
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from hashlib import blake2b
from typing import TypeVar

import numpy as np
import Stemmer
from numpy.typing import NDArray

BREAK = b"|"
"""Stands for punctuation that no phrase crosses."""
BREAK_KEY, SKIP_KEY = 0, 1
# A key must fit in an int64 together with a row number, or after the multiplication in ``pair_keys``.
KEY_BITS = 48
LONGEST_FOR_SUBWORDS = 30
SUBWORD_SIZES, KOREAN_SUBWORD_SIZES = (4, 5), (1, 2, 3)
ENGLISH, OTHER_LANGUAGE = "english", "other"
# Porter's are older algorithms for English and Dutch.
LANGUAGES = (*(each for each in Stemmer.algorithms() if "porter" not in each), OTHER_LANGUAGE)
"""The languages whose words are stemmed, and a name for all the rest."""
Keys = TypeVar("Keys", int, NDArray[np.int64])

_STOP_WORDS = frozenset(
    re.findall(
        r"\w+",
        "an and are as at be by for from has have in into is it its of on or that the their this to was "
        "were which with we our us such well also other through not these those including include "
        "includes etc",
    )
)
_FOLD = "deepia.fold"
# Thai, Lao, Japanese and Chinese.
_UNSPACED = re.compile(r"[\u0e00-\u0eff\u3040-\u30ff\u3400-\u9fff]")
_HANGUL = re.compile(r"[\uac00-\ud7a3]")
_PIECE = re.compile(
    rf"{_UNSPACED.pattern}|[.;:()|]"
    rf"|(?:&#?\w+;|[A-Za-z0-9\xad]|(?!{_UNSPACED.pattern})[^\x00-\xbf\u2000-\u303f\uff00-\uff0f])+"
)
_stemmer_lock = threading.Lock()


def _byte_table() -> bytes:
    table = bytearray(bytes(range(256)).lower())
    for byte in range(128):
        if not chr(byte).isalnum():
            table[byte] = ord(BREAK if chr(byte) in ".;:()|" else " ")
    return bytes(table)


_BYTES = _byte_table()


def split(text: str) -> list[bytes]:
    """Lower-case words in UTF-8, without accents, and ``BREAK`` marks.

    Translating bytes is several times faster than a regular expression for words.
    """
    folded = html.unescape(text).encode("ascii", _FOLD)
    return folded.translate(_BYTES).replace(BREAK, b" | ").split()


def spans(text: str) -> Iterator[tuple[bytes, int, int]]:
    """The words of ``split``, each with the place of the written word that it came from."""
    split_once = cache(split)
    for piece in _PIECE.finditer(text):
        for word in split_once(piece[0]):
            yield word, piece.start(), piece.end()


@lru_cache(maxsize=2**16)
def stem_key(word: bytes, language: str = ENGLISH) -> int:
    """A hash of the word's stem, or ``SKIP_KEY`` for a number, a letter or a stop word."""
    if word == BREAK:
        return BREAK_KEY
    spelled = word.decode()
    if len(word) < 2 or word.isdigit() or spelled in _STOP_WORDS:
        return SKIP_KEY
    return _key(stem(spelled, language))


def stem(word: str, language: str) -> str:
    if language == OTHER_LANGUAGE:
        return word
    with _stemmer_lock:
        return _stemmer(language).stemWord(word)


@lru_cache(maxsize=2**16)
def subword_keys(word: bytes) -> tuple[int, ...]:
    """Hashes of the runs of a few letters in a word, with its start and end marked."""
    spelled = f"<{word.decode()[:LONGEST_FOR_SUBWORDS]}>"
    # A Korean letter is a whole syllable.
    sizes = KOREAN_SUBWORD_SIZES if _HANGUL.search(spelled) else SUBWORD_SIZES
    runs = (spelled[at : at + size] for size in sizes for at in range(len(spelled) - size + 1))
    return tuple(_key(f"#{run}") for run in runs if run not in "<>")


def _key(term: str) -> int:
    # These keys are even and those of pairs odd, so the two never collide.
    return int.from_bytes(blake2b(term.encode(), digest_size=KEY_BITS // 8).digest()) & ~1


@cache
def _stemmer(language: str) -> Stemmer.Stemmer:
    return Stemmer.Stemmer(language, 0)


def pair_keys(first: Keys, second: Keys) -> Keys:
    return (first * 0x4E35 + second) & (2**KEY_BITS - 1) | 1


@lru_cache(maxsize=2**14)
def _fold(character: str) -> str:
    if unicodedata.category(character)[0] not in "LM":
        return "" if character == "\N{SOFT HYPHEN}" else " "
    # These scripts have no spaces, so each character is a word and pairs do the rest.
    if _UNSPACED.match(character):
        return f" {character} "
    parts = unicodedata.normalize("NFKD", character).casefold()
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", parts))


def _fold_run(error: UnicodeError) -> tuple[bytes, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_fold, error.object[error.start : error.end])).encode(), error.end


# Folding runs as a codec error handler, so that text that is already ASCII costs nothing.
codecs.register_error(_FOLD, _fold_run)
