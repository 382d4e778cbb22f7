"""One document of a filing, laid out as paragraphs."""

from bisect import bisect_right
from functools import cached_property

from edgar_itemize.classify import Profile
from edgar_itemize.pipeline import parse_prepared
from edgar_itemize.prepare import Prepared
from edgar_itemize.sgml import DocumentBlock

from reviewer.sec.markup import to_blocks
from reviewer.sec.pages import mark_pages
from reviewer.sec.paragraphs import Paragraph, to_paragraphs

# edgar-itemize compares every line that may be a heading with every other.
MAX_ITEM_LINES = 1000


class ParsedDocument:
    def __init__(self, body: str) -> None:
        self._blocks, self._text, self._is_html = to_blocks(body)
        self.paragraphs = to_paragraphs(self._blocks)
        mark_pages(self.paragraphs)
        self.cut_off = "<html" in body[:5000].lower() and "</html" not in body[-5000:].lower()

    def __getitem__(self, span: range) -> list[Paragraph]:
        return self.paragraphs[span.start : span.stop]

    def opening(self, count: int) -> list[str]:
        return [paragraph.text[:2000] for paragraph in self.paragraphs[:count]]

    @cached_property
    def itemized(self) -> dict[str, int]:
        """The paragraph at which edgar-itemize starts each item of a 10-K, by keys such as "1A"."""
        heads = (line.lower().replace(" ", "")[:12] for line in self._text.split("\n"))
        if (
            not self.paragraphs
            or sum("item" in head or head.startswith("part") for head in heads) > MAX_ITEM_LINES
        ):
            return {}
        end = self._blocks[-1].raw_end
        block = DocumentBlock(1, "10-K", None, None, self._is_html, 0, end, 0, end)
        profile = Profile("html_generic" if self._is_html else "text", "other", "")
        prepared = Prepared("", block, "10-K", (), profile, self._blocks, self._text)
        try:
            nodes = parse_prepared(prepared, 0, headings=False).nodes
        except (AssertionError, LookupError, ValueError):
            # edgar-itemize can fail its own assertions. Our search for headings may still succeed.
            return {}
        offsets = [paragraph.offset for paragraph in self.paragraphs]
        return {
            node.label_canon.removeprefix("ITEM "): max(0, bisect_right(offsets, node.norm_start) - 1)
            for node in reversed(nodes)
            if node.level_kind == "item" and node.label_canon
        }
