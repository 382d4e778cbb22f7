"""Numbered items: where each starts and ends."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from edgar_itemize.grammar.form10k import ITEM_RE, Form10KGrammar

from reviewer.sec.document import ParsedDocument
from reviewer.sec.paragraphs import word_count

_PART = re.compile(r"^part [iv1]+\W{1,4}", re.IGNORECASE)
_LETTER_ONE = re.compile(r"^(item )l(?=a?\b)", re.IGNORECASE)
_WITH_PROPERTIES = re.compile(r"\W{0,3}(?:and|&|,|-)? ?(?:item )?2\b|.{0,30}\bitem 2\b", re.IGNORECASE)
_PAGE_LIST = re.compile(
    r"(?<!item)(?<!and)(?<!&) (?:pages? )?[A-Z]?-?\d{1,3}(?: ?[-–—,] ?\d{1,3})*(?: ?\([a-z]\))?$",
    re.IGNORECASE,
)
_RISKS = re.compile(r"(?:\(?a\W{1,3})?(?:\w+ ){0,3}risk ?factors|risks\b|factors that", re.IGNORECASE)
_AFTER_BUSINESS = re.compile(r".{0,20}(?:unresolved|cyber|executive officers|mine safety)", re.IGNORECASE)
_SIGNATURES = re.compile(r"(?:SIGNATURES?|Signatures)(?:\W?$| Pursuant| In accordance)")
_BARE_TITLE = re.compile(r"(?:description of )?business\W?(?: and)?", re.IGNORECASE)
_CITATION = re.compile(r"[\"“(•·]|[^“\"]{0,200}(?:”|[\w.,]\")")


@dataclass(frozen=True)
class Heading:
    index: int
    number: int
    letter: str
    title: str

    @property
    def key(self) -> str:
        return f"{self.number}{self.letter}"

    @property
    def with_properties(self) -> bool:
        return self.number == 1 and bool(_WITH_PROPERTIES.match(self.title))

    @property
    def is_risks(self) -> bool:
        return self.number == 1 and bool(_RISKS.match(self.title) or (self.letter == "A" and not self.title))

    @property
    def is_addendum(self) -> bool:
        """Such as Item 1B of a 10-K or Item 4A of a 20-F. "Item 1(b)" and "Item 4.B" are parts of their item."""
        return bool(self.letter and (not self.title or _AFTER_BUSINESS.match(self.title)))

    @property
    def lists_pages(self) -> bool:
        return bool(_PAGE_LIST.search(f" {self.title}")) and len(self.title) < 150


@dataclass(frozen=True)
class Item:
    heading: Heading
    span: range


def item_label(text: str, index: int) -> Heading | None:
    """Parse the "Item N" that a paragraph starts with, whether it is a heading or a row of an index."""
    if not (found := ITEM_RE.match(_LETTER_ONE.sub(r"\g<1>1", _PART.sub("", text[:200])))):
        return None
    canonical = "" if found["num"].isdigit() else Form10KGrammar().canonicalize("item", found) or ""
    number = re.search(r"\d+", canonical or found["num"])
    title = found["title"].strip()
    # "Item 7 of this report ..." is a sentence, and "Item 1.01" belongs to an 8-K.
    if not number or re.match(r"(?!and (?i:item )?\d|business|risk|propert)[a-z]{2}|0\d", title):
        return None
    return Heading(index, int(number[0]), (found["suf"] or "").upper(), title)


def headings_of(document: ParsedDocument) -> list[Heading]:
    """The document's item headings, without index rows and mere mentions of an item."""
    labels = [
        label
        for index, paragraph in enumerate(document.paragraphs)
        if (label := item_label(paragraph.text, index))
        and not label.lists_pages
        and not _CITATION.match(paragraph.text)
    ]
    for place, (one, two) in enumerate(pairwise(labels)):
        # The two headings may stand one above the other, over a single text.
        if (one.key, two.key, two.index) == ("1", "2", one.index + 1) and _BARE_TITLE.fullmatch(one.title):
            labels[place] = replace(one, title=f"{one.title} Item 2")
    # In the run 4, 8, 5, the 8 is out of order.
    return [
        label
        for before, label, after in zip([None, *labels], labels, [*labels[1:], None], strict=False)
        if not (before and after and before.number < after.number < label.number)
    ]


def find_item(document: ParsedDocument, number: int | None, title: re.Pattern[str]) -> Item | None:
    """Find the item with that number and title. Take the longest, as the table of contents gives a short one."""
    headings = headings_of(document)
    starts = [one for one in headings if number in (None, one.number) and title.match(one.title)]
    return _longest(
        document,
        _items(document, [one for one in starts if not one.is_risks and not one.is_addendum], headings),
    )


def find_business(document: ParsedDocument) -> Item | None:
    """Item 1 of a 10-K, as edgar-itemize places it."""
    if (start := document.itemized.get("1")) is None:
        return None
    headings = headings_of(document)
    ones = [one for one in headings if one.key == "1" and not one.is_risks]
    # Where the heading is repeated on each page, the item starts at the first.
    first = next((item.heading for item in _items(document, ones, headings) if start in item.span), None)
    return _items(document, [first], _confirmed(document, headings))[0] if first else None


def find_risks(document: ParsedDocument, business: Item | None) -> Item | None:
    headings = headings_of(document)
    after = business.span.stop if business else 0
    starts = [one for one in headings if one.is_risks and one.index >= after]
    return _longest(document, _items(document, starts, _confirmed(document, headings)))


def _confirmed(document: ParsedDocument, headings: list[Heading]) -> list[Heading]:
    """Drop the headings that only mention an item, which edgar-itemize finds later in the document."""
    return [
        one
        for one in headings
        if one.is_risks or not one.index < document.itemized.get(one.key, 0) or _out_of_place(document, one)
    ]


def _out_of_place(document: ParsedDocument, heading: Heading) -> bool:
    """Whether edgar-itemize placed this item in an index, in which case we do not trust it over our heading."""
    chosen = item_label(document.paragraphs[document.itemized[heading.key]].text, 0)
    return chosen is None or chosen.lists_pages


def _items(document: ParsedDocument, starts: list[Heading], headings: list[Heading]) -> list[Item]:
    at = {heading.index: heading for heading in headings}
    items: list[Item] = []
    for start in starts:
        if items and start.index in items[-1].span:
            continue
        stop = start.index + 1
        while stop < len(document.paragraphs) and not (
            _ends(start, at[stop]) if stop in at else _SIGNATURES.match(document.paragraphs[stop].text)
        ):
            stop += 1
        items.append(Item(start, range(start.index, stop)))
    return items


def _ends(start: Heading, heading: Heading) -> bool:
    if heading.number == 2 and start.with_properties:
        return False
    if heading.number != start.number:
        return heading.number > start.number
    if heading.is_risks or start.is_risks:
        return heading.is_risks != start.is_risks and (heading.is_risks or heading.key != "1")
    return heading.is_addendum


def _longest(document: ParsedDocument, items: list[Item]) -> Item | None:
    return max(items, key=lambda item: word_count(document[item.span]), default=None)
