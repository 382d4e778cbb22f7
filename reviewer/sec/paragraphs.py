"""From blocks of lines and table cells to paragraphs, and from paragraphs to clean text."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from edgar_itemize.blocks import Block
from ftfy import fix_text

_RULE = re.compile(r"[-=_*~+ ]{3,}")
_LEADER = re.compile(r"(?:\. ?){4,}|[-=_]{4,}|…{2,}")
_BULLET = re.compile(r"[•·▪●◦■§\uf0a7\uf0b7]|[o*-] ")
_LIST_ENTRY = re.compile(r"\(?(?:[a-z]|[ivx]{1,4}|\d{1,2})[.)] ")
_LABEL = re.compile(r"(?:items? ?(?:\d|[ivx]+\b)|part [iv]+\b)", re.IGNORECASE)
_BARE_LABEL = re.compile(r"items? ?\d{1,2} ?[a-c]?(?:\.? (?:and|&) \d)?\W{0,3}", re.IGNORECASE)
_ITEM_TITLE = re.compile(
    r"\W{0,3}(?:(?:our |the )?(?:business(?! (?!and|overview))|company$)|description of|risk factors|propert|unresolved"
    r"|cybersecurity$|legal proc|information on|operating and fin|identity of|financial statements)",
    re.IGNORECASE,
)
_DANGLING = re.compile(r"(?:\b(?:the|an?|of|to|in|for|with|by|our|its|from|as|on)|(?<![,;]) (?:and|or))$")
_CONTENTS_LINE = re.compile(r"(?:\.\.|\. \.) ?[A-Z]?-?\d{1,3}$|^(?i:item) .{5,90} \d{1,3}$")
_HEADER_FOOTER_LINE = re.compile(
    r"- ?\d{1,3} ?-|page \d{1,3}(?: of \d{1,3})?|table of contents|.{0,70}\(cont(?:inued|'d|\.)\)\W?",
    re.IGNORECASE,
)
_SENTENCE_END = re.compile(r"[.:;?!][\"'”’)]{0,2}$")


@dataclass(slots=True)
class Paragraph:
    text: str
    # Where it starts in edgar-itemize's normalised text.
    offset: int
    bold: bool = False
    centred: bool = False
    size: float = 1.0
    row: bool = False
    starts_page: bool = False
    # The printed number of its page, or 0.
    page: int = 0
    # Whether it is a page number, a header or a footer.
    header_footer: bool = False


def to_paragraphs(blocks: list[Block]) -> list[Paragraph]:
    paragraphs: list[Paragraph] = []
    pieces: list[list[str]] = []
    new_page, row_end, column = False, -1, -1
    for block in blocks:
        new_page = new_page or block.is_page_break or (block.kind == "hr" and not block.in_table)
        if block.kind != "para":
            continue
        next_cell = block.raw_start < row_end and block.cell_col != column
        row_end, column = block.row_raw_end if block.row_text else row_end, block.cell_col
        for number, (offset, lines) in enumerate(_split_block(block)):
            if pieces and not number and not new_page and (next_cell or _continues(pieces[-1], block, lines)):
                pieces[-1] += lines
                paragraphs[-1].bold |= next_cell and block.bold
                continue
            style = (block.bold, block.center, block.font_size_rel)
            paragraphs.append(Paragraph("", offset, *style, row=bool(block.row_text), starts_page=new_page))
            pieces.append(lines)
            new_page = False
    for paragraph, lines in zip(paragraphs, pieces, strict=True):
        paragraph.text = " ".join(_LEADER.sub(" ", _unwrap(lines)).split())
    return [paragraph for paragraph in paragraphs if paragraph.text]


def to_text(paragraphs: Iterable[Paragraph]) -> str:
    """Join paragraphs with blank lines. Drop headers and footers, and rejoin paragraphs that a page split."""
    kept: list[list[str]] = []
    last, turned = None, False
    for paragraph in paragraphs:
        turned = turned or paragraph.starts_page or paragraph.header_footer
        if paragraph.header_footer or not any(map(str.isalpha, paragraph.text)):
            continue
        if last and _was_split(last, paragraph, turned):
            kept[-1].append(paragraph.text)
        else:
            kept.append([paragraph.text])
        last, turned = paragraph, False
    return "\n\n".join(filter(None, (_fix_characters(_unwrap(parts)) for parts in kept)))


def word_count(paragraphs: Iterable[Paragraph]) -> int:
    return sum(paragraph.text.count(" ") + 1 for paragraph in paragraphs if not paragraph.header_footer)


def _split_block(block: Block) -> Iterator[tuple[int, list[str]]]:
    """Split a block, which has no blank lines, into paragraphs. Yield each one's offset and lines."""
    lines = block.text.split("\n")
    width = max(map(len, lines))
    run: list[str] = []
    start = offset = block.norm_start
    for raw in lines:
        line = "" if _RULE.fullmatch(raw) else raw.strip()
        page_number = (
            line.isdigit() and len(line) < 4 and offset + len(raw) == block.norm_end and not block.in_table
        )
        if run and (not line or page_number or _starts_paragraph(run, line, width)):
            yield start, run
            run = []
        if line:
            start = start if run else offset
            run.append(line)
        offset += len(raw) + 1
    if run:
        yield start, run


def _starts_paragraph(run: list[str], line: str, width: int) -> bool:
    before = run[-1]
    if _BULLET.match(line) or _CONTENTS_LINE.search(before[-110:]):
        return True
    if _HEADER_FOOTER_LINE.fullmatch(line) or _HEADER_FOOTER_LINE.fullmatch(before):
        return True
    if line[0].islower() or _BARE_LABEL.fullmatch(before):
        return False
    short, ended = len(before) < 0.6 * width, bool(_SENTENCE_END.search(before[-3:]))
    if _LABEL.match(line):
        return ended or len(before) < 50 or before.isupper()
    if len(run) == 1 and len(before) < 80 and not before.endswith(","):
        heading = (before.isupper() and not line.isupper()) or (short and bool(_LABEL.match(before)))
        if heading or (short and before.istitle()):
            return True
    return ended and (short or len(before) > 200 or (line.isupper() and len(line) < 0.6 * width))


def _continues(before: list[str], block: Block, lines: list[str]) -> bool:
    if len(before) == 1 and _BARE_LABEL.fullmatch(before[0]):
        return len(lines[0]) < 150 and bool(_ITEM_TITLE.match(lines[0]))
    if len(before) == 1 and len(before[0]) == 1 and _BULLET.match(f"{before[0]} "):
        return True
    # The text normaliser starts a block at any line that opens with "Item 7", even in mid-sentence.
    return not block.blank_before and not _starts_paragraph(before[-2:], lines[0], 80)


def _was_split(before: Paragraph, after: Paragraph, page_turned: bool) -> bool:
    if after.row or _SENTENCE_END.search(before.text[-3:]) or len(before.text) < 40:
        return False
    if _BULLET.match(after.text) or _LIST_ENTRY.match(after.text) or _LABEL.match(after.text):
        return False
    prose = not (before.bold or before.row or before.text.isupper() or after.bold or after.text.isupper())
    if prose and _DANGLING.search(before.text[-10:]):
        return True
    sentence = len(after.text) > 60 or after.text.endswith(".")
    return after.text[0].islower() or (page_turned and prose and sentence and len(before.text) > 120)


def _unwrap(lines: list[str]) -> str:
    return "".join(
        line if line.endswith("-") and line[-2:-1].isalpha() else f"{line} " for line in lines
    ).strip()


def _fix_characters(text: str) -> str:
    if not text.isascii():
        text = re.sub("[\ue000-\uf8ff\ufffd]", " ", fix_text(text, uncurl_quotes=False, unescape_html=False))
    return " ".join(re.sub(r"^([•·▪●◦■])(?=\S)", r"\1 ", text).split())
