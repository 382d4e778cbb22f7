"""Following a cross-reference index, or a sentence that points to pages, to the text itself."""

import re
from collections import defaultdict

from reviewer.sec import titles
from reviewer.sec.chapters import Outline, as_prominent
from reviewer.sec.document import ParsedDocument
from reviewer.sec.items import item_label

Pages = list[tuple[int, int]]
# An item's entry in an index may have this many rows under it.
MAX_ROWS = 25
_RANGE = r"[0-9]{1,3}(?![0-9])(?: ?(?:[-–—]|through|to) ?[0-9]{1,3}(?![0-9]))?"
_PAGE_LIST = rf"{_RANGE}(?:(?: ?[,;] ?(?:and )?| and ){_RANGE}){{0,40}}"
_ROW_PAGES = re.compile(
    rf"(?<![\w.,-])(?<!note )(?<!item )({_PAGE_LIST})\W{{0,2}}(?:\([a-z]\))?$", re.IGNORECASE
)
_CITED_PAGES = re.compile(rf"\bpages? ({_PAGE_LIST})", re.IGNORECASE)
_BARE_ROW = re.compile(r"[0-9]{1,2}[A-C]?\.? [A-Z]")
_NOT_CONTENT = re.compile(r".*forward looking.*|cautionary .*|table of contents")


def cited_pages(text: str) -> Pages:
    return [pages for found in _CITED_PAGES.finditer(text) for pages in _ranges(found[1])]


def is_index_row(text: str) -> bool:
    return (
        10 < len(text) < 150 and not text.endswith(".") and bool(re.search(r" \d{1,3}[-–,] ?\d{1,3}$", text))
    )


def read_index(document: ParsedDocument, number: int, title: re.Pattern[str]) -> dict[str, Pages]:
    """The pages of each item, from the last index that lists pages for the item with that number and title."""
    indexes: list[dict[str, Pages]] = []
    key, row, previous, wanted = "", -MAX_ROWS, 0, []
    for index, paragraph in enumerate(document.paragraphs):
        text = paragraph.text
        if len(text) > 400 or paragraph.header_footer:
            key = key if paragraph.header_footer else ""
            continue
        if label := item_label(f"Item {text}" if _BARE_ROW.match(text) else text, index):
            if not key or index - row > MAX_ROWS or label.number < previous:
                indexes.append(defaultdict(list))
            key, row, previous, text = label.key, index, label.number, label.title
            if key == str(number) and title.match(label.title):
                wanted.append(indexes[-1])
        if key and index - row <= MAX_ROWS and (pages := _ROW_PAGES.search(text)):
            indexes[-1][key] += _ranges(pages[1])
    return next((dict(one) for one in reversed(wanted) if one.get(str(number)) and len(one) >= 3), {})


def indexed_spans(outline: Outline, index: dict[str, Pages], key: str, *, risks: bool = False) -> list[range]:
    pages = index.get(key, [])
    if len(pages) == 1 and pages[0][0] == pages[0][1]:
        # An index that gives only first pages: the item runs to the next that it names.
        first = pages[0][0]
        later = [start for entry in index.values() for start, _ in entry if start > first]
        return page_spans(outline, [(first, min(later, default=first))], risks=risks, open_ended=True)
    return page_spans(outline, pages, risks=risks)


def page_spans(
    outline: Outline, pages: Pages, *, risks: bool = False, open_ended: bool = False
) -> list[range]:
    """The paragraphs on those pages, without the other sections that share the first or the last page."""
    paragraphs = outline.document.paragraphs
    spans = []
    for first, last in _merged(pages)[:40]:
        start = next((index for index, one in enumerate(paragraphs) if one.page == first), None)
        if start is None:
            continue
        stop = start
        while stop < len(paragraphs) and first <= paragraphs[stop].page <= last:
            stop += 1
        headings = [
            (index, outline.headings[index]) for index in range(start, stop) if index in outline.headings
        ]
        start = (
            _opening(outline, [one for one in headings if paragraphs[one[0]].page == first], risks) or start
        )
        for index, title in headings:
            if index <= start or paragraphs[index].header_footer or (risks and titles.RISKS.fullmatch(title)):
                continue
            listed = outline.contents.get(title) == paragraphs[index].page
            unrelated = _is_unrelated(title) and (
                listed or as_prominent(paragraphs[index], paragraphs[start])
            )
            on_last = paragraphs[index].page == last
            if (on_last and (unrelated or (listed and last > first))) or (
                open_ended and unrelated and listed
            ):
                stop = index
                break
        spans.append(range(start, stop))
    return spans


def _opening(outline: Outline, headings: list[tuple[int, str]], risks: bool) -> int | None:
    patterns = [titles.RISKS] if risks else [titles.BUSINESS, titles.OVERVIEW]
    named = [index for index, title in headings if any(pattern.fullmatch(title) for pattern in patterns)]
    listed = [
        index
        for index, title in headings
        if outline.contents.get(title) == outline.document.paragraphs[index].page
        and not _is_unrelated(title)
        and not _NOT_CONTENT.fullmatch(title)
    ]
    return next(iter(named or listed), None)


def _is_unrelated(title: str) -> bool:
    return bool(titles.OTHER_CHAPTER.fullmatch(title) or titles.OTHER_ITEM.fullmatch(title))


def _ranges(text: str) -> Pages:
    numbers = [[int(page) for page in re.findall(r"[0-9]+", found)] for found in re.findall(_RANGE, text)]
    return [(pages[0], max(pages)) for pages in numbers if pages[0]]


def _merged(pages: Pages) -> Pages:
    merged: Pages = []
    for first, last in sorted(pages):
        if merged and first <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(last, merged[-1][1]))
        else:
            merged.append((first, last))
    return merged
