"""A firm's text for the screen: its key phrases marked, and what changed since its last filing."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from django.utils.html import escape, format_html
from django.utils.safestring import SafeString, mark_safe

MAX_MARKS = 2000
_SENTENCE_END = re.compile(r"(?<=[.!?])\s+(?=[^a-z])|\n{2,}")


class Changes(NamedTuple):
    added: list[str]
    removed: list[str]


def marked(text: str, phrases: Mapping[str, Sequence[str]]) -> SafeString:
    """Escape a text, and mark each phrase with the codes that it speaks for."""
    edges: dict[int, list[tuple[str, int]]] = defaultdict(list)
    for code, its_phrases in phrases.items():
        # The boundary keeps "art" out of "party"; scripts that have no spaces go without.
        patterns = [
            re.escape(phrase) if phrase[0] >= "\u0e00" else rf"(?<!\w){re.escape(phrase)}(?!\w)"
            for phrase in sorted(filter(None, its_phrases), key=len, reverse=True)
        ]
        matches = re.finditer("|".join(patterns), text, re.IGNORECASE) if patterns else ()
        for _, match in zip(range(MAX_MARKS), matches, strict=False):
            edges[match.start()].append((code, 1))
            edges[match.end()].append((code, -1))
    pieces, start = [], 0
    depth = dict.fromkeys(phrases, 0)
    for stop in sorted({*edges, len(text)}):
        codes = "|".join(code for code, count in depth.items() if count)
        piece = text[start:stop]
        pieces.append(format_html('<mark data-for="{}">{}</mark>', codes, piece) if codes else escape(piece))
        for code, step in edges[stop]:
            depth[code] += step
        start = stop
    return mark_safe("".join(pieces))


def changes(before: str, after: str) -> Changes:
    """Sentences that came and went. One whose only change is in its figures has not changed."""
    old, new = _sentences(before), _sentences(after)
    return Changes([new[key] for key in new if key not in old], [old[key] for key in old if key not in new])


def _sentences(text: str) -> dict[str, str]:
    keyed = ((re.sub(r"[\W\d_]+", "", each).casefold(), each.strip()) for each in _SENTENCE_END.split(text))
    return {key: sentence for key, sentence in keyed if key}
