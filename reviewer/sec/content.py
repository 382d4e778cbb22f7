"""Whether an item has content of its own, says that it is omitted, or only points to text elsewhere."""

import re
from enum import Enum, auto

from reviewer.sec.paragraphs import Paragraph, to_text

# An item as long as this has content, whatever else it says.
ENOUGH_WORDS = 150
MANY_PARAGRAPHS = 200
_LABEL = re.compile(
    r"^(?:part \w+\W+)?items?\W{0,2}\w{1,4}\W+(?:(?:and )?2\W+)?(?:description of )?(?:the |our )?"
    r"(?:business(?: and properties)?|risk factors|information on the company)?\W*",
    re.IGNORECASE,
)
_OMITTED = re.compile(
    r"\b(?:not\s+applicable|inapplicable|n/a|omitted|not\s+required|need\s+not|^none|^reserved|no\s+(?:material\s+)?changes?"
    r"|is\s+(?:hereby\s+)?amended)\b",
    re.IGNORECASE,
)
_POINTER = re.compile(
    r"\bincorporat\w+\b.{0,80}\breference|incorporated\s+herein|reference\s+is\s+(?:hereby\s+)?made|^(?:please\s+)?(?:see|refer)\b"
    r"|\b(?:contained|included|set\s+forth|found|appears?|appearing|presented|described)\b.{0,60}"
    r"\b(?:pages?|captions?|headings?|sections?|exhibit|annual\s+report|information\s+statement)\b",
    re.IGNORECASE,
)


class ContentKind(Enum):
    CONTENT = auto()
    POINTER = auto()
    OMITTED = auto()
    # A bare heading, or rows of an index.
    BLANK = auto()


def content_kind(paragraphs: list[Paragraph]) -> ContentKind:
    text = _LABEL.sub("", to_text(paragraphs[:MANY_PARAGRAPHS])[:20_000], count=1)
    sentences = re.split(r"(?<=[a-z0-9)”\"]{2}[.?!]) +(?=[A-Z])|\n\n", text)
    pointers = {sentence for sentence in sentences if _POINTER.search(sentence)}
    omissions = {sentence for sentence in sentences if _OMITTED.search(sentence)}
    own = sum(_prose_words(one) for one in sentences if one not in pointers and one not in omissions)
    if own >= ENOUGH_WORDS or len(paragraphs) > MANY_PARAGRAPHS:
        return ContentKind.CONTENT
    if sentences[0] in omissions - pointers:
        return ContentKind.OMITTED
    if pointers:
        return ContentKind.CONTENT if own >= 60 and sentences[0] not in pointers else ContentKind.POINTER
    if omissions:
        return ContentKind.CONTENT if own >= 25 else ContentKind.OMITTED if own else ContentKind.BLANK
    return ContentKind.CONTENT if own >= 6 else ContentKind.BLANK


def _prose_words(sentence: str) -> int:
    """Count the words of a sentence. Headings and index rows count as zero."""
    words = len(re.findall(r"[^\W\d]{2,}", sentence))
    return words if words > 20 or (words > 3 and sentence.rstrip('"”)').endswith((".", ";"))) else 0
