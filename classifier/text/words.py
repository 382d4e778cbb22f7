"""Text as words, in any script."""

import html
import re
import unicodedata

_WORD = re.compile(r"[^\W\d_]{2,}")
_ACCENT = re.compile("[\u0300-\u036f]")
# What people and programs write in a cell when there is no description.
_PLACEHOLDER = re.compile(
    r"(n ?a|nan|nil|null|none|unknown|missing|blank|empty|tb[acd]|x+|same( as above)?|see (above|attached)"
    r"|not (applicable|available|provided|stated|known|specified)"
    r"|no (business )?(description|data|information|text)( is)?( available| provided| found)?"
    r"|(business )?description (is )?(not available|unavailable))?"
)


def words(text: str) -> list[str]:
    """Lower-case words of two letters or more, with HTML entities decoded and accents folded."""
    text = html.unescape(text).casefold()
    if not text.isascii():
        text = _ACCENT.sub("", unicodedata.normalize("NFKD", text))
    return _WORD.findall(text)


def is_placeholder(text: str) -> bool:
    """Whether a text has no letters, or only says that there is no description."""
    if len(text) > 200:
        return not any(character.isalpha() for character in text)
    letters = re.findall(r"[^\W\d_]+", html.unescape(text).casefold())
    return _PLACEHOLDER.fullmatch(" ".join(letters)) is not None
