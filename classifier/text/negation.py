"""Removing what an English text says that a firm is not, does not do, or no longer does."""

import re

# A denial runs to the end of its clause. It goes on past a comma only in a list, as in "oil, gas or coal".
_CLAUSE = r"(?:(?!\b(?:but|now|today|currently|instead|rather|only|just|we|i|it|and)\b)[^.;:,()|!?\n–—])"
_REST = rf"{_CLAUSE}{{0,120}}(?:(?:,{_CLAUSE}{{1,25}}){{0,4}},{_CLAUSE}{{0,25}}\bn?or\b{_CLAUSE}{{0,60}})?"
_DENIAL = re.compile(
    r"\b(?:"
    r"not\b(?! +(?:only|just|limited|elsewhere|otherwise|specified|classified)\b|[ -]for[ -]profit|[ -]profit)"
    r"|(?:do|does|did|is|are|was)n['’]?t\b|never\b|neither\b|no longer\b|rather than\b|instead of\b"
    r"|except\b|excluding\b|other than\b"
    r"|formerly\b|previously\b(?![ -](?:owned|treated|untreated))|used to be\b|(?<=\bwe )used to\b|(?<=\bi )used to\b"
    r"|(?:ceased|stopped|discontinued|exited)\b"
    r"|(?:^|(?<=[.;,(] )|(?<=\())(?:no |used to |former |ex-)"
    rf"){_REST}",
    re.IGNORECASE,
)
# Later words count for little, and a pattern is slow on a whole filing.
OPENING = 2000


def without_denials(text: str, mark: str = "|") -> str:
    """The text with each denial replaced by a mark and blanks, so that the other words keep their places."""
    opening = _DENIAL.sub(lambda denial: mark.ljust(len(denial[0])), text[:OPENING])
    return opening + text[OPENING:]
