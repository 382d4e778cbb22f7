"""Reading one filing from end to end, and saying what went wrong."""

import re
from dataclasses import replace

from reviewer.core.errors import Refusal
from reviewer.sec import titles
from reviewer.sec.characters import decode
from reviewer.sec.detection import has_filing_mark, is_table
from reviewer.sec.document import ParsedDocument
from reviewer.sec.filing import SecFiling
from reviewer.sec.form_types import FormFamily, family_of
from reviewer.sec.identity import identify
from reviewer.sec.paragraphs import Paragraph, to_text
from reviewer.sec.sections import SectionSearch
from reviewer.sec.submission import open_submission

MAX_SECTION = 2_000_000
MAX_FALLBACK = 20_000
ASSET_BACKED_SIC = "6189"
_ASSET_BACKED = re.compile(
    r"regulation ab\b|general instruction j\b|issuing entity|pooling and servicing|certificateholders|as depositor",
    re.IGNORECASE,
)
_PARTLY_AMENDED = re.compile(
    r"\b(?:is|are) (?:hereby )?(?:amended (?:and supplemented|to add|to include|by (?:add|delet|insert|replac))"
    r"|supplemented)"
)
_COVER_PROSE = re.compile(
    r"check ?mark|check the|check whether|aggregate market value|incorporated (?:herein )?by reference"
    r"|pursuant to (?:section|rule)|exchange act|securities act|forward-looking",
    re.IGNORECASE,
)


def read(data: bytes, name: str) -> SecFiling:
    text = decode(data, name)
    if is_table(text):
        raise Refusal(f"{name} is a table, not an SEC filing. Import it as a table of firms.")
    submission = open_submission(text)
    document = ParsedDocument(submission.main.body)
    filing = identify(submission, document.opening(80), name)
    enveloped = submission.header.strip() or submission.main.type or "xbrl.sec.gov/dei" in text[:20_000]
    if not enveloped and not has_filing_mark("\n".join(document.opening(2000))):
        raise Refusal(
            f"{name} is not an SEC filing: it has no EDGAR header, cover page or Item 1. "
            "Give the filing as EDGAR serves it, or put the description in a table of firms."
        )
    family = family_of(filing.form)
    search = SectionSearch(document, submission.exhibits, family)
    section = search.run() if family or not filing.form else None
    if not section:
        fallback = _clip(_fallback_text(filing, search), MAX_FALLBACK)
        return replace(filing, text=fallback, problem=_failure_message(filing, search))
    text, problem = to_text(section.paragraphs), ""
    if not section.whole:
        problem = f"The file may be cut off: it stops before the end of {section.name} is found."
    elif filing.amendment and _PARTLY_AMENDED.search(text[:600]):
        problem = "This amendment changes only part of the business section."
    elif len(text) > MAX_SECTION:
        problem = f"The section has over {MAX_SECTION:,} characters, so its end was probably missed."
    return replace(filing, text=_clip(text, MAX_SECTION), section=section.name, problem=problem)


def _failure_message(filing: SecFiling, search: SectionSearch) -> str:
    if filing.form and not search.family:
        return f"Form {filing.form} is not searched for a business section. Forms such as 10-K, 20-F and S-1 are."
    if not search.document.paragraphs:
        return "The filing's main document is missing or holds no text."
    if _is_asset_backed(filing, search):
        return "The filer is an asset-backed trust, and its filing has no business section."
    if search.pointer:
        where = "was not found in its exhibits" if search.likely_exhibits else "is not in this file"
        return f"The business section is incorporated by reference, and the text that it points to {where}."
    if filing.amendment:
        return "This amendment has no business section."
    if search.empty_item:
        return "The filing says that its business section is omitted or not applicable."
    if search.family is FormFamily.CANADIAN:
        return (
            "No business section was found: a 40-F has it in the annual information form, usually an exhibit."
        )
    return "No business section was found in the filing."


def _is_asset_backed(filing: SecFiling, search: SectionSearch) -> bool:
    signs = {sign.lower() for sign in _ASSET_BACKED.findall(" ".join(search.document.opening(300)))}
    return filing.sic == ASSET_BACKED_SIC or (len(signs) >= 2 and search.family is FormFamily.ANNUAL)


def _fallback_text(filing: SecFiling, search: SectionSearch) -> str:
    """The text to use when no section is found: what Item 1 refers to, a summary, or the prose after the cover."""
    if search.likely_exhibits and (search.pointer or search.family is FormFamily.CANADIAN):
        return to_text(search.pointer + _prose(search.likely_exhibits[0][1].document.paragraphs))
    if search.family is FormFamily.PROSPECTUS and (summary := search.outline.chapter(titles.SUMMARY)):
        return to_text(search.document[summary])
    paragraphs = search.document.paragraphs
    cited = set(map(id, search.pointer))
    rest = [paragraph for paragraph in _prose(paragraphs) if id(paragraph) not in cited]
    # A trust's name and securities, on the cover, say more than the rest of its report.
    if not rest or _is_asset_backed(filing, search):
        return to_text(paragraphs[:1000])
    return to_text(search.pointer + rest)


def _prose(paragraphs: list[Paragraph]) -> list[Paragraph]:
    prose = [one for one in paragraphs if len(one.text) > 150 and not _COVER_PROSE.search(one.text[:400])]
    return prose[:200]


def _clip(text: str, limit: int) -> str:
    return text if len(text) <= limit else text[: limit + 1].rsplit(maxsplit=1)[0][:limit]
