"""Splits a file into its header, main document and exhibits, in any of the formats that filings come in."""

import re
from dataclasses import dataclass

from edgar_itemize.select import select_primary
from edgar_itemize.sgml import conformed_type, document_text, split_documents

_DOCUMENT = re.compile(r"<DOCUMENT>(?=\s{0,99}<TYPE>)", re.IGNORECASE)
_TEXT = re.compile(r"<TEXT>", re.IGNORECASE)
_CLOSERS = re.compile(r"</(?:TEXT|DOCUMENT)>", re.IGNORECASE)
_HEADER_START = re.compile(r"<(?:SEC|IMS)-HEADER>|<SUBMISSION>|ACCESSION NUMBER:", re.IGNORECASE)
_HEADER_END = re.compile(r"</(?:SEC|IMS)-HEADER>(?:\s{0,99}</Header>)?", re.IGNORECASE)
# Loughran and McDonald's parses strip the SGML, and wrap each exhibit in a tag of its type.
_PARSED_EXHIBIT = re.compile(r"<(EX-[^<>\n]{1,30})>")
_SIGNATURE = re.compile(r"Proc-Type: 2001.{0,800}?MIC-Info:.{0,300}?\n[ \t]*\n", re.DOTALL)
_ENCODED = re.compile(r"\s*(?:<PDF>|begin \d{3} )")


@dataclass(frozen=True)
class Attachment:
    type: str
    body: str


@dataclass(frozen=True)
class Submission:
    header: str
    main: Attachment
    exhibits: list[Attachment]


def open_submission(text: str) -> Submission:
    before, *parts = _DOCUMENT.split(text)
    if not parts:
        return _without_documents(text)
    # The splitter skips a document that is not closed, after searching the rest of the file for its end.
    closed = "".join(f"<DOCUMENT>{_trimmed(part)}</TEXT></DOCUMENT>" for part in parts)
    blocks = [
        block
        for block in split_documents(closed)
        if block.has_text and not _ENCODED.match(closed, block.text_start, block.text_start + 200)
    ]
    main = select_primary(blocks, conformed_type(before)) if conformed_type(before).strip("-") else None
    main = main or next(iter(blocks), None)
    attachments = [
        Attachment((block.type or "").upper()[:30], document_text(closed, block)) for block in blocks
    ]
    return Submission(
        before,
        attachments[blocks.index(main)] if main else Attachment("", ""),
        [attachment for block, attachment in zip(blocks, attachments, strict=True) if block is not main],
    )


def _trimmed(part: str) -> str:
    if not _TEXT.search(part, 0, 2000):
        part = re.sub(r"\A(?:\s*<(?:TYPE|SEQUENCE|FILENAME|DESCRIPTION)>[^<\n]*)*", r"\g<0>\n<TEXT>", part)
    # An SVG drawing has a </text> of its own.
    end = part.rfind("</TEXT>")
    return _CLOSERS.sub("", part[:end] if end >= 0 else part)


def _without_documents(text: str) -> Submission:
    header = ""
    if _HEADER_START.search(text, 0, 4000):
        end = _HEADER_END.search(text)
        header, text = (text[: end.end()], text[end.end() :]) if end else (text[:20_000], text)
    text = _SIGNATURE.sub("", text[:4000]) + text[4000:]
    main, *rest = _PARSED_EXHIBIT.split(text)
    exhibits = [Attachment(*exhibit) for exhibit in zip(rest[::2], rest[1::2], strict=True)]
    return Submission(header, Attachment("", main), exhibits)
