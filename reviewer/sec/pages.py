"""Finds page numbers, headers and footers."""

import re
from collections import Counter, defaultdict
from itertools import pairwise

from reviewer.sec.paragraphs import Paragraph

# Headers and footers lie within this many paragraphs of the top or bottom of a page.
EDGE = 3
# Numbers fewer characters apart than this belong to a table.
MIN_PAGE = 300
_PAGE_NUMBER = re.compile(
    r"[-–—(\[ ]{0,3}(?:(?i:page) )?(?:(?:[A-Z]|[IV]{1,3}) ?[-–] ?|[A-Z])?(?P<number>[0-9]{1,3})"
    r"(?: of [0-9]{1,3})?[-–—)\]. ]{0,3}|[-–—( ]{0,2}[ivx]{1,5}[-–—) ]{0,2}"
)
_NAVIGATION = re.compile(
    r"\W{0,2}(?:(?:(?:back|return) to )?(?:the )?(?:table of contents|contents|index|top)"
    r"|(?:table of contents )?index to financial statements|continued)\W{0,2}|.{0,100}\(cont(?:inued|'d|’d|\.)\)\W?",
    re.IGNORECASE,
)
_NUMBERED_THING = re.compile(
    r"(?:items?|note|table|figure|exhibit|schedule|phase|part|section)\b|#\W? ?[a-z]+$"
)
_EDGE_NUMBER = re.compile(r"^([0-9]{1,3})\b|\b(?<![,.])([0-9]{1,3})$")


def mark_pages(paragraphs: list[Paragraph]) -> None:
    """Set each paragraph's ``header_footer`` and ``page``."""
    footers = _footers(paragraphs)
    numbered = dict(footers)
    for index, paragraph in enumerate(paragraphs):
        if len(paragraph.text) > 120:
            continue
        if (printed := _PAGE_NUMBER.fullmatch(paragraph.text)) and printed["number"]:
            numbered[index] = int(printed["number"])
        paragraph.header_footer = bool(index in numbered or printed or _NAVIGATION.fullmatch(paragraph.text))
    starts = [index for index, paragraph in enumerate(paragraphs) if paragraph.starts_page]
    if len(starts) < 2:
        numbered = max(_in_sequence(paragraphs, footers), _in_sequence(paragraphs, numbered), key=len)
        starts = [index + 1 for index in numbered]
    pages = [range(*ends) for ends in pairwise([0, *starts, len(paragraphs)])]
    _mark_running_heads(paragraphs, pages)
    number = 0
    # A rule across the page looks like a page break, so a stretch without a number joins the next one.
    for page in reversed(pages):
        edges = [*reversed(page[-EDGE:]), *page[:EDGE]]
        number = next((numbered[index] for index in edges if index in numbered), number)
        for index in page:
            paragraphs[index].page = number


def _shape(text: str) -> str:
    return re.sub(r"[0-9]+", "#", text.lower())


def _footers(paragraphs: list[Paragraph]) -> dict[int, int]:
    """Lines such as "Acme 2023 Form 10-K 7": the same words, far apart, with a number that counts up."""
    alike = defaultdict(list)
    for index, paragraph in enumerate(paragraphs):
        if len(paragraph.text) <= 100 and (found := _EDGE_NUMBER.search(paragraph.text)):
            alike[_shape(paragraph.text)].append((index, int(found[1] or found[2])))
    footers: dict[int, int] = {}
    for shape, lines in alike.items():
        steps = [
            0 < after - before <= 2 and paragraphs[there].offset - paragraphs[here].offset > MIN_PAGE
            for (here, before), (there, after) in pairwise(lines)
        ]
        if sum(steps) >= max(2, 0.7 * len(steps)) and not _NUMBERED_THING.match(shape):
            footers.update(lines)
    return footers


def _in_sequence(paragraphs: list[Paragraph], numbered: dict[int, int]) -> dict[int, int]:
    """Keep the page numbers that count up, which drops stray numbers from tables."""
    kept: dict[int, int] = {}
    for (here, before), (there, after) in pairwise(sorted(numbered.items())):
        if after == before + 1 and paragraphs[there].offset - paragraphs[here].offset > MIN_PAGE:
            kept |= {here: before, there: after}
    return kept


def _mark_running_heads(paragraphs: list[Paragraph], pages: list[range]) -> None:
    shapes = {
        index: _shape(paragraph.text) if not paragraph.text.lower().startswith("item") else paragraph.text
        for index, paragraph in enumerate(paragraphs)
        if len(paragraph.text) <= (60 if paragraph.text.endswith((".", ":", ";")) else 120)
    }
    everywhere = Counter(shapes.values())
    edges = [[index for index in {*page[:EDGE], *page[-EDGE:]} if index in shapes] for page in pages]
    on_pages = defaultdict(set)
    for number, edge in enumerate(edges):
        for index in edge:
            on_pages[shapes[index]].add(number)
    running = {
        shape
        for shape, numbers in on_pages.items()
        if 2 * len(numbers) > everywhere[shape]
        and sum(number + 1 in numbers or number + 2 in numbers for number in numbers) >= 2
    }
    for edge in edges:
        for index in edge:
            paragraphs[index].header_footer |= shapes[index] in running
