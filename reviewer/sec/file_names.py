"""What a file's name says, in the ways that EDGAR and the usual download tools name files."""

import re

from reviewer.sec.dates import iso_date
from reviewer.sec.form_types import FILE_NAME_FORM, spell_form

_EXTENSIONS = re.compile(r"(?:\.(?:txt|text|x?html?|xml|sgml|nc|gz))+$", re.IGNORECASE)
_ACCESSION = re.compile(r"(?<![0-9])([0-9]{10})-?([0-9]{2})-?([0-9]{6})(?![0-9])")
_CIK = re.compile(r"(?:edgar[_/]data[_/]|(?<![a-z])cik[ _=-]?)([0-9]{1,10})(?![0-9])", re.IGNORECASE)
_PARSED = re.compile(r"([0-9]{8})_[^_]+_edgar_data_")
_INLINE_XBRL = re.compile(r"([a-z]{1,5})-([0-9]{8})(?:x\w+)?")
_TICKER = re.compile(r"[A-Z]{1,6}(?:[.-][A-Z]{1,4})?|[a-z]{1,5}")
_NOT_TICKERS = {
    "FORM",
    "FORMS",
    "SEC",
    "EDGAR",
    "DATA",
    "FILES",
    "FINAL",
    "DRAFT",
    "COPY",
    "NEW",
    "OLD",
    "RAW",
}
_YEAR = r"(?:199|20[0-9])[0-9]"


def stem_of(file_name: str) -> str:
    base = file_name.replace("\\", "/").rpartition("/")[2].strip()
    return _EXTENSIONS.sub("", base[:255])[:100].strip() or base[:100] or "unnamed"


def file_name_facts(file_name: str) -> dict[str, str]:
    path, stem = file_name.replace("\\", "/"), stem_of(file_name)
    facts = {}
    # An accession number starts with the CIK of whoever sent the filing, who is often an agent.
    if accessions := _ACCESSION.findall(path):
        facts["accession"] = "-".join(accessions[-1])
        # Within a filing's own folder, documents have names such as primary-document.html.
        facts["label"] = stem if _ACCESSION.search(stem) else facts["accession"]
    words = re.split(r"[_ ]+", _ACCESSION.sub("#", stem))
    facts |= _around_form(words) or _download_folders(path)
    if cik := _CIK.search(path):
        facts["cik"] = cik[1]
    if parsed := _PARSED.match(stem):
        facts["filed"] = iso_date(parsed[1])
    if (inline := _INLINE_XBRL.fullmatch(stem)) and inline[1].upper() not in _NOT_TICKERS:
        # The date in such a name ends the fiscal year.
        return facts | {"ticker": inline[1].upper(), "period_end": iso_date(inline[2])}
    for word in words:
        if year := re.fullmatch(rf"(?:FY)?({_YEAR})(?:-?[01][0-9]-?[0-3][0-9])?", word, re.IGNORECASE):
            facts["year"] = year[1]
    return facts


def _around_form(words: list[str]) -> dict[str, str]:
    """``AAPL_10-K_...``, ``AAPL_2020_10-K`` and ``320193_10K_2020_...``."""
    for place, word in enumerate(words):
        if form := FILE_NAME_FORM.fullmatch(word):
            before = [word for word in words[:place] if not re.fullmatch(rf"{_YEAR}(?:-?\d\d){{0,2}}", word)]
            return {"form": spell_form(form)} | (_firm(before[0]) if len(before) == 1 else {})
    return {}


def _download_folders(path: str) -> dict[str, str]:
    """``AAPL/10-K/ACCESSION/full-submission.txt``."""
    folders = path.split("/")[-4:-1]
    if len(folders) == 3 and _ACCESSION.fullmatch(folders[2]):
        return _around_form(folders[:2])
    return {}


def _firm(word: str) -> dict[str, str]:
    if re.fullmatch(r"[0-9]{4,7}|00[0-9]{8}", word):
        return {"cik": word}
    return {"ticker": word.upper()} if _TICKER.fullmatch(word) and word.upper() not in _NOT_TICKERS else {}
