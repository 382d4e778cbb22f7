"""Telling a filing from a table of firms, whose cells may hold the text of filings."""

import re

from reviewer.core.errors import Refusal
from reviewer.sec.characters import decode
from reviewer.sec.form_types import COVER_FORM

HEAD = 1 << 16
_ENVELOPE = re.compile(
    r"<(?:(?:SEC|IMS)-(?:DOCUMENT|HEADER)|SUBMISSION|DOCUMENT>\s*<TYPE|Header>\s*<FileStats|FileStats)>"
    r"|-----BEGIN PRIVACY-ENHANCED",
    re.IGNORECASE,
)
_HTML = re.compile(
    r"<(?:!doctype html|html|head|body|div|p|font|pre|center|h[1-6]|ix:\w+)[\s>]", re.IGNORECASE
)
_SPREADSHEET = re.compile(r"schemas-microsoft-com:office:(?:excel|spreadsheet)")
_MARK = re.compile(
    r"^[^\n,;|\"]{0,200}?securities\s+(?:and|&)\s+exchange\s+commission\W{0,200}(?:washington|form\b)"
    r"|\A[^\n\"]{0,3000}?(?:exchange commission,? washington|\(exact name of registrant)"
    r"|^[ \t]{0,200}(?:accession number:|conformed submission type:|filed pursuant to rule 424"
    r"|as filed with the (?:u\.s\. |united states )?securities"
    r"|(?:\W{0,4}x?\W{0,9})(?:annual|transition) report (?:pursuant to|under) section 1[35]"
    r"|(?:part i\W{1,5})?items?\s{0,9}(?:1|i|4)\b.{0,20}(?:business|information on the company)"
    rf"|{COVER_FORM}[ \t]{{0,200}}$)",
    re.IGNORECASE | re.MULTILINE,
)
_COLUMN = re.compile(
    r"(?:(?:firm|company|business|fiscal|filing)[ _]?)?(?:id|name|text|description|year|period|code|summary)"
    r"|firm|company|cik|gvkey|conm|fyear|ticker|tic|naics|sic|busdesc|item[ _]?1a?|form|accession",
    re.IGNORECASE,
)
_HEADER_ROW = re.compile(
    r'"?\w[\w ]{0,40}"?([,;\t|])(?:"?\w[\w ]{0,40}"?\1){0,200}"?\w[\w ]{0,40}"?\n(?:"|.*\1)'
)
_CELL_OPENS = re.compile(r'(?:^|\S[,;\t|] ?)"[^"]*\Z', re.MULTILINE)


def looks_like_filing(head: bytes, name: str) -> bool:
    """Judge from the first 64 KiB. The file name matters only for HTML, whose cover page may come later."""
    try:
        text = decode(head[:HEAD], name).lstrip()
    except Refusal:
        return False
    if _ENVELOPE.match(text):
        return True
    if text.startswith("<") and _HTML.search(text):
        return not _SPREADSHEET.search(text) and (
            not name.lower().endswith(".xls") or has_filing_mark(re.sub(r"<[^<>]*>", "\n", text))
        )
    return not is_table(text) and (has_filing_mark(text) or bool(_ENVELOPE.search(text[:2000])))


def has_filing_mark(text: str) -> bool:
    """Whether plain text has a line that only a filing's header, cover or items have."""
    return bool(_MARK.search(text.replace("\xa0", " ")))


def is_table(text: str) -> bool:
    text = text[:HEAD].lstrip()
    if re.match(r'(?:\[\s*)?\{\s*"', text):
        return True
    if text.startswith("<"):
        return False
    for line in text.split("\n", 50)[:50]:
        cells = [cell.strip(" \"'") for cell in re.split(r"[,;\t|]", line[:2000])]
        if sum(bool(_COLUMN.fullmatch(cell)) for cell in cells) >= 2 and max(map(len, cells)) <= 60:
            return True
    # A table with unknown column names still has a header row, or has the filing's text inside a cell.
    if _HEADER_ROW.match(text):
        return True
    starts = [found.start() for found in (_MARK.search(text), _ENVELOPE.search(text)) if found]
    before, after = text[: min(starts, default=0)], text[min(starts, default=0) :]
    in_quotes = before.count('"') % 2 == 1 and bool(_CELL_OPENS.search(before))
    return in_quotes or bool(re.match(r"\w{1,60}\t[^\t\n]{1,100}\t[^\t\n]{100}", after))
