"""Which part of each form describes the business, and where to look when it is not in its place."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from reviewer.sec import titles
from reviewer.sec.chapters import MIN_WORDS, Outline
from reviewer.sec.content import ContentKind, content_kind
from reviewer.sec.document import ParsedDocument
from reviewer.sec.form_types import FormFamily
from reviewer.sec.items import Item, find_business, find_item, find_risks, item_label
from reviewer.sec.paragraphs import Paragraph, to_text, word_count
from reviewer.sec.references import cited_pages, indexed_spans, is_index_row, page_spans, read_index
from reviewer.sec.submission import Attachment

MAX_EXHIBITS = 6
_BUSINESS = re.compile(r".{0,30}business", re.IGNORECASE)
_DESCRIPTION = re.compile(r"description of (?:the )?business", re.IGNORECASE)
_ANY_BUSINESS = re.compile(
    r"(?!financial statements|legal proc|identity of|election of|summary of)", re.IGNORECASE
)
_COMPANY = re.compile(
    r"information (?:on|about|regarding)|(?!control).{0,30}(?:business|company|history)", re.IGNORECASE
)
_CAPTION = re.compile(r"[\"“]([^\"“”]{4,80})[\"”]")
_THIS_REPORT = re.compile(r"\bpages? [^.]{1,40} of this (?:annual report|report|form)", re.IGNORECASE)
_EXHIBIT_TYPES = {
    FormFamily.ANNUAL: r"EX-13\b",
    FormFamily.FOREIGN: r"EX-(?:1[345]|99)\b",
    FormFamily.CANADIAN: r"EX-(?:99|1)\b",
    FormFamily.REGISTRATION: r"EX-(?:99|2\.1)\b",
}
_EXHIBIT_TITLE = re.compile(r"annual\s+(?:information\s+form|report)|information\s+statement", re.IGNORECASE)


@dataclass(frozen=True)
class Section:
    name: str
    paragraphs: list[Paragraph]
    # False if the document ends before the section does, which suggests that the file is cut off.
    whole: bool = True


class SectionSearch:
    """Searches one filing for its business section, and remembers what it found so as to explain a failure."""

    def __init__(
        self, document: ParsedDocument, exhibits: list[Attachment], family: FormFamily | None
    ) -> None:
        self.document, self.exhibits, self.family = document, exhibits, family
        self.empty_item = False
        self.pointer: list[Paragraph] = []

    def run(self) -> Section | None:
        steps: list[Callable[[], Section | None]] = {
            FormFamily.ANNUAL: [self._item_1, self._pointed_to, self._indexed, self._untitled_item],
            FormFamily.FOREIGN: [self._item_4, self._pointed_to, self._indexed],
            FormFamily.CANADIAN: [self._in_exhibit, self._chapter],
            FormFamily.REGISTRATION: [self._item_1, self._in_exhibit, self._chapter],
            FormFamily.PROSPECTUS: [self._chapter],
            None: [self._item_4, self._item_1, self._indexed, self._chapter],
        }[self.family]
        return next(filter(None, (step() for step in steps if not self.empty_item)), None)

    @cached_property
    def outline(self) -> Outline:
        return Outline(self.document)

    @cached_property
    def likely_exhibits(self) -> list[tuple[str, Outline]]:
        """The exhibits that may hold the section: an annual report, an information form or statement."""
        kind = _EXHIBIT_TYPES.get(self.family) if self.family else None
        fitting = [exhibit for exhibit in self.exhibits if kind and re.match(kind, exhibit.type)]
        fitting.sort(key=lambda exhibit: -len(exhibit.body))
        found = [
            (f"Exhibit {exhibit.type.removeprefix('EX-')}", ParsedDocument(exhibit.body))
            for exhibit in fitting[:MAX_EXHIBITS]
        ]
        # A discussion of results may mention the information form; only the form itself has that title.
        found.sort(
            key=lambda one: (
                not any(len(text) < 100 and _EXHIBIT_TITLE.search(text) for text in one[1].opening(30))
            )
        )
        return [
            (name, Outline(document))
            for name, document in found
            if self.family is FormFamily.ANNUAL or _EXHIBIT_TITLE.search(" ".join(document.opening(80)))
        ]

    def _item_1(self) -> Section | None:
        def candidates() -> Iterator[Item | None]:
            yield find_business(self.document)
            yield find_item(self.document, 1, _ANY_BUSINESS)
            yield find_item(self.document, None, _DESCRIPTION)

        if not (item := self._with_content(candidates())):
            return None
        numbers = [str(item.heading.number)] + ["2"] * item.heading.with_properties
        paragraphs, whole = self._body(item.span), self._ends(item.span)
        if self.family is not FormFamily.REGISTRATION and (risks := self._risks(item)):
            numbers.insert(1, "1A")
            paragraphs, whole = paragraphs + risks.paragraphs, whole and risks.whole
        name = f"Items {', '.join(numbers[:-1])} and {numbers[-1]}" if numbers[1:] else f"Item {numbers[0]}"
        return Section(name, paragraphs, whole)

    def _item_4(self) -> Section | None:
        # Until 2000, the form described the business in Item 1.
        layouts = [(4, _COMPANY), (1, _BUSINESS)] if self.family else [(4, _COMPANY)]
        item = self._with_content(find_item(self.document, *layout) for layout in layouts)
        if not item:
            return None
        return Section(f"Item {item.heading.number}", self._body(item.span), self._ends(item.span))

    def _with_content(self, candidates: Iterator[Item | None]) -> Item | None:
        omitted = False
        for item in filter(None, candidates):
            paragraphs = self._body(item.span)
            kind = content_kind(paragraphs)
            if kind is ContentKind.CONTENT and _ANY_BUSINESS.match(item.heading.title):
                return item
            if kind is ContentKind.POINTER and not any(is_index_row(one.text) for one in paragraphs):
                self.pointer = paragraphs
            omitted |= kind is ContentKind.OMITTED
        self.empty_item = omitted and not self.pointer and self.family is FormFamily.ANNUAL
        return None

    def _risks(self, business: Item | None) -> Section | None:
        if not (item := find_risks(self.document, business)):
            return None
        paragraphs = self._body(item.span)
        kind = content_kind(paragraphs)
        if kind is ContentKind.CONTENT or not self._ends(item.span):
            return Section("Item 1A", paragraphs, self._ends(item.span))
        if kind is ContentKind.POINTER:
            for outline in [*(outline for _, outline in self.likely_exhibits), self.outline]:
                span = outline.chapter(titles.RISKS, annual=True)
                later = span and (outline is not self.outline or span.start >= item.span.stop)
                if span and later and span.stop < len(outline.document.paragraphs):
                    return Section("Item 1A", outline.document[span])
        return None

    def _pointed_to(self) -> Section | None:
        """Follow an item that only refers to captions or pages, in this document or in an exhibit."""
        if not self.pointer:
            return None
        text = to_text(self.pointer)
        captions = [
            re.escape(title) for caption in _CAPTION.findall(text) if (title := titles.title_of(caption))
        ]
        captions = [
            caption for caption in captions if not titles.OTHER_CHAPTER.fullmatch(caption.replace("\\", ""))
        ]
        here = [("", self.outline)] if _THIS_REPORT.search(text) else []
        for exhibit, outline in here + self.likely_exhibits:
            spans = page_spans(outline, cited_pages(text))
            if not spans:
                cited = (outline.chapter(re.compile(caption), annual=True) for caption in captions[:10])
                spans = list(filter(None, cited)) or list(filter(None, [outline.business(annual=True)]))
            paragraphs = _gather(outline.document, spans)
            if _describes_business(paragraphs):
                risks = self._risks(None) if self.family is FormFamily.ANNUAL else None
                item = "Item 4" if self.family is FormFamily.FOREIGN else "Item 1"
                name = "Items 1 and 1A" if risks else item
                seen = set(map(id, paragraphs))
                more = [one for one in risks.paragraphs if id(one) not in seen] if risks else []
                return Section(f"{name} ({exhibit})" if exhibit else name, paragraphs + more)
        return None

    def _indexed(self) -> Section | None:
        if self.pointer:
            return None
        number, title = (4, _COMPANY) if self.family is FormFamily.FOREIGN else (1, _ANY_BUSINESS)
        index = read_index(self.document, number, title)
        spans = indexed_spans(self.outline, index, str(number))
        business = _gather(self.document, spans)
        if not _describes_business(business):
            return None
        risks = _gather(self.document, indexed_spans(self.outline, index, "1A", risks=True), spans)
        if content_kind(risks) is ContentKind.CONTENT:
            return Section("Items 1 and 1A", business + risks)
        return Section(f"Item {number}", business)

    def _untitled_item(self) -> Section | None:
        """An annual report whose sections have titles and no numbers."""
        span = self.outline.business(annual=True)
        if not span or content_kind(self.document[span]) is not ContentKind.CONTENT:
            return None
        # An amendment of later items may have such a title among its directors' biographies.
        labels = (item_label(one.text, 0) for one in self.document[range(span.start)])
        if min((label.number for label in labels if label), default=1) > 1:
            return None
        # The cross-reference index comes last, so a file that is cut off may be missing parts of the section.
        whole = self._ends(span) and not self.document.cut_off
        if risks := self.outline.chapter(titles.RISKS, annual=True):
            paragraphs = self._body(span) + _gather(self.document, [risks], [span])
            return Section("Business and Risk Factors", paragraphs, whole and self._ends(risks))
        return Section("Business", self._body(span), whole)

    def _chapter(self) -> Section | None:
        return _business_chapter(self.outline, "")

    def _in_exhibit(self) -> Section | None:
        chapters = (_business_chapter(outline, f" ({exhibit})") for exhibit, outline in self.likely_exhibits)
        return next(filter(None, chapters), None)

    def _body(self, span: range) -> list[Paragraph]:
        paragraphs = self.document[span]
        while paragraphs[1:] and (
            paragraphs[-1].header_footer or re.fullmatch(r"(?i)part \w{1,3}\W?", paragraphs[-1].text)
        ):
            paragraphs.pop()
        return paragraphs

    def _ends(self, span: range) -> bool:
        return span.stop < len(self.document.paragraphs)


def _business_chapter(outline: Outline, place: str) -> Section | None:
    span = outline.business()
    if not span or content_kind(outline.document[span]) is not ContentKind.CONTENT:
        return None
    name = "Proposed Business" if "proposed" in outline.headings[span.start] else "Business"
    return Section(name + place, outline.document[span], span.stop < len(outline.document.paragraphs))


def _describes_business(paragraphs: list[Paragraph]) -> bool:
    """Whether the paragraphs have real content. If they span several other items, they are the wrong pages."""
    labels = (item_label(one.text, 0) for one in paragraphs if not one.header_footer)
    return (
        len({label.number for label in labels if label}) < 3
        and word_count(paragraphs) >= MIN_WORDS
        and content_kind(paragraphs) is ContentKind.CONTENT
    )


def _gather(document: ParsedDocument, spans: list[range], without: Sequence[range] = ()) -> list[Paragraph]:
    indexes = set().union(*spans).difference(*without)
    return [document.paragraphs[index] for index in sorted(indexes)]
