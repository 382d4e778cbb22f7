"""Sections that have a title but no item number, as in a prospectus or a report to shareholders."""

import re
from collections.abc import Iterator

from reviewer.sec import titles
from reviewer.sec.document import ParsedDocument
from reviewer.sec.paragraphs import Paragraph, word_count

MIN_WORDS = 40
# No real document has more headings that could open one section.
MAX_STARTS = 50
_CONTENTS_ENTRY = re.compile(r"(.{4,160}?) (?:[A-Z]-)?([0-9]{1,3})")
_NUMBERED = re.compile(r"(?:(?i:item|section) ?)?([0-9]{1,2})(?:\.0?|\W?) +\W{0,2}[A-Z]")


class Outline:
    """A document's headings, and the pages that its table of contents gives for them."""

    def __init__(self, document: ParsedDocument) -> None:
        self.document = document
        self.contents: dict[str, int] = {}
        listed = set()
        for run in _contents_runs(document.paragraphs):
            for index, title, page in run:
                self.contents.setdefault(title, page)
                listed.add(index)
        self.headings = {
            index: title
            for index, paragraph in enumerate(document.paragraphs)
            if index not in listed and (title := titles.title_of(paragraph.text))
        }

    def business(self, *, annual: bool = False) -> range | None:
        """Find the business section, ignoring similar headings in the summary and the financial statements."""
        summary, financials = self._summary(), self._financials()
        for pattern in (titles.BUSINESS, titles.OVERVIEW):
            spans = [
                span
                for span in self._spans(pattern, annual)
                if span.start not in summary
                and (span.start not in financials or self._follows_financials(span.start))
                and (pattern is titles.BUSINESS or self._is_chapter(span.start))
            ]
            if spans:
                return max(spans, key=self._rank)
        return None

    def chapter(self, pattern: re.Pattern[str], *, annual: bool = False) -> range | None:
        return max(self._spans(pattern, annual), key=self._rank, default=None)

    def _rank(self, span: range) -> tuple[bool, float, int]:
        words = word_count(self.document[span])
        listed = self.headings[span.start] in self.contents
        return listed, _prominence(self.document.paragraphs[span.start]) if words > 200 else 0, words

    def _is_chapter(self, index: int) -> bool:
        if self.contents:
            return self.headings[index] in self.contents
        return _prominence(self.document.paragraphs[index]) > 1

    def _follows_financials(self, index: int) -> bool:
        """Small filers print the financial statements in the middle of a prospectus."""
        numbered = re.match(r"(?i)\W?(?:note|\d)", self.document.paragraphs[index].text)
        return self.headings[index] in self.contents and not numbered

    def _summary(self) -> range:
        span = self.chapter(titles.SUMMARY)
        risks = self.chapter(titles.RISKS)
        return span if span and risks and span.start < risks.start else range(0)

    def _financials(self) -> range:
        count = len(self.document.paragraphs)
        notes = (index for index, title in self.headings.items() if re.match(r"notes to .*statements", title))
        return range(next((index for index in notes if index > count / 5), count), count)

    def _spans(self, pattern: re.Pattern[str], annual: bool) -> list[range]:
        paragraphs = self.document.paragraphs
        spans: list[range] = []
        latest: dict[str, range] = {}
        for start, title in self.headings.items():
            if len(spans) < MAX_STARTS and pattern.fullmatch(title) and start not in latest.get(title, ()):
                latest[title] = range(start, self._end(start, annual))
                spans.append(latest[title])
        return [span for span in spans if word_count(paragraphs[span.start : span.stop]) >= MIN_WORDS]

    def _end(self, start: int, annual: bool) -> int:
        paragraphs, own = self.document.paragraphs, self.headings[start]
        opening, successors = paragraphs[start], self._successors(own)
        number = _NUMBERED.match(opening.text)
        for index in range(start + 1, len(paragraphs)):
            if not (title := self.headings.get(index)):
                continue
            paragraph = paragraphs[index]
            stronger = _prominence(paragraph) > _prominence(opening) + 0.1
            if title == own or titles.BUSINESS.fullmatch(title):
                if stronger and not paragraph.header_footer:
                    return index
                if title == own or titles.BUSINESS.fullmatch(own):
                    continue
            unrelated = titles.OTHER_CHAPTER.fullmatch(title) or (
                annual and titles.OTHER_ITEM.fullmatch(title)
            )
            following = _NUMBERED.match(paragraph.text)
            if unrelated and annual and paragraph.text.lower().startswith("item"):
                return index
            if as_prominent(paragraph, opening) and (
                unrelated
                or title in successors
                or (stronger and title in self.contents)
                or (number and following and int(following[1]) == int(number[1]) + 1)
            ):
                return index
        return len(paragraphs)

    def _successors(self, title: str) -> list[str]:
        """The next few chapters in the contents, since one of them may be worded differently in the text."""
        order = list(self.contents)
        later = order[order.index(title) + 1 :] if title in order else []
        return [one for one in later if not titles.BUSINESS_PART.fullmatch(one)][:3]


def _contents_runs(paragraphs: list[Paragraph]) -> Iterator[list[tuple[int, str, int]]]:
    """Find tables of contents: runs of titles with page numbers. Tables of figures lack known chapter titles."""
    runs: list[list[tuple[int, str, int]]] = []
    for index, paragraph in enumerate(paragraphs):
        text = paragraph.text
        if len(text) > 170:
            continue
        after = paragraphs[index + 1].text if index + 1 < len(paragraphs) else ""
        entry = _CONTENTS_ENTRY.fullmatch(f"{text} {after}" if after.isdigit() else text)
        if entry and not paragraph.header_footer and (title := titles.title_of(entry[1])):
            if not runs or index - runs[-1][-1][0] > 5:
                runs.append([])
            runs[-1].append((index, title, int(entry[2])))
    for run in runs:
        if len(run) >= 3 and sum(bool(titles.OTHER_CHAPTER.fullmatch(title)) for _, title, _ in run) >= 2:
            yield run


def _prominence(paragraph: Paragraph) -> float:
    return _in_capitals(paragraph) + paragraph.centred + paragraph.bold / 2 + 4 * (paragraph.size - 1) + 1


def _in_capitals(paragraph: Paragraph) -> bool:
    head = re.sub(r"^(?i:item) \S+", "", paragraph.text)[:12]
    return sum(map(str.islower, head)) <= 1


def as_prominent(paragraph: Paragraph, opening: Paragraph) -> bool:
    if paragraph.row and not opening.row and not paragraph.text.lower().startswith("item"):
        return False
    # A long title fills a typewritten line, so we cannot tell whether it is centred.
    allowance = 1 if opening.centred and not paragraph.centred and len(paragraph.text) > 55 else 0
    return _prominence(paragraph) + allowance >= _prominence(opening) - 0.3
