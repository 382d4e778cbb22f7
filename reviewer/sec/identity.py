"""Who filed what, and when: from the header, the inline XBRL, the cover and the file name, in that order."""

import html
import re
from contextlib import suppress
from datetime import date, timedelta

from reviewer.sec.dates import iso_date
from reviewer.sec.file_names import file_name_facts, stem_of
from reviewer.sec.filing import SecFiling
from reviewer.sec.form_types import COVER_FORM, spell_form
from reviewer.sec.submission import Submission

# An annual report falls due within this time of the fiscal year's end.
FILING_DELAY = timedelta(days=90)
_FILER = re.compile(r"(?=COMPANY CONFORMED NAME:|<CONFORMED-NAME>)", re.IGNORECASE)
_XBRL_FACT = re.compile(
    r"<ix:nonNumeric\s[^<>]{0,500}?name=[\"']dei:"
    r"(EntityCentralIndexKey|EntityRegistrantName|DocumentType|DocumentPeriodEndDate|AmendmentFlag)[\"'][^<>]*>",
    re.IGNORECASE,
)
_XBRL_TAG = re.compile(r"<(/?)ix:nonNumeric\b[^<>]*>", re.IGNORECASE)
_NAME_CAPTION = re.compile(
    r"\(?\s?(?:exact\s+name\s+of|\(name\s+of\s+(?:the\s+)?(?:small\s+business|registrant|issuer))",
    re.IGNORECASE,
)


def identify(submission: Submission, cover: list[str], file_name: str) -> SecFiling:
    """A filing with everything but its text. ``cover`` is the first paragraphs of the main document."""
    named = file_name_facts(file_name)
    sources = [
        _header_facts(submission.header, named.get("cik", "")),
        {"form": submission.main.type},
        _xbrl_facts(submission.main.body),
        _cover_facts(cover),
        named,
    ]
    facts = {key: value for source in reversed(sources) for key, value in source.items() if value}
    cik = facts["cik"].zfill(10) if facts.get("cik", "").strip("0") else ""
    form = facts.get("form", "")
    return SecFiling(
        cik=cik,
        firm_id=cik or facts.get("ticker") or facts.get("label") or stem_of(file_name),
        name=" ".join(facts.get("name", "").split())[:200],
        form=form,
        amendment=form.endswith("/A"),
        accession=facts.get("accession", ""),
        filed=facts.get("filed", ""),
        period_end=facts.get("period_end", ""),
        year=_year(facts),
        sic=facts.get("sic", ""),
    )


def _year(facts: dict[str, str]) -> str:
    if filed := facts.get("filed"):
        return filed[:4]
    if accession := facts.get("accession"):
        return ("19" if accession[11:13] >= "90" else "20") + accession[11:13]
    if year := facts.get("year"):
        return year
    with suppress(KeyError):
        return str((date.fromisoformat(facts["period_end"]) + FILING_DELAY).year)
    return ""


def _header_facts(header: str, wanted_cik: str) -> dict[str, str]:
    """Of several filers, the one that the file is named for, or else the first."""

    def field(text: str, label: str, tag: str, value: str = r"[^\n<]*") -> str:
        found = re.search(rf"(?:{label}:|<{tag}>)[ \t]*({value})", text, re.IGNORECASE)
        return found[1].strip() if found else ""

    def cik_of(filer: str) -> str:
        return field(filer, "CENTRAL INDEX KEY", "CIK", r"[0-9]{1,10}\b")

    header = header.replace("\xa0", " ")
    filers = _FILER.split(header)[1:] or [header]
    filer = next(
        (one for one in filers if wanted_cik and cik_of(one).zfill(10) == wanted_cik.zfill(10)), filers[0]
    )
    sic = re.search(r"\b([0-9]{3,4})\]?$", field(filer, "STANDARD INDUSTRIAL CLASSIFICATION", "ASSIGNED-SIC"))
    return {
        "cik": cik_of(filer),
        "name": html.unescape(field(filer, "COMPANY CONFORMED NAME", "CONFORMED-NAME")),
        "sic": sic[1].zfill(4) if sic and int(sic[1]) else "",
        "form": field(header, "CONFORMED SUBMISSION TYPE", "TYPE").upper()[:30],
        "accession": field(header, "ACCESSION NUMBER", "ACCESSION-NUMBER", r"[0-9]{10}-[0-9]{2}-[0-9]{6}"),
        "filed": iso_date(field(header, "FILED AS OF DATE", "FILING-DATE")),
        "period_end": iso_date(field(header, "CONFORMED PERIOD OF REPORT", "PERIOD")),
    }


def _xbrl_facts(body: str) -> dict[str, str]:
    values: dict[str, str] = {}
    for fact in _XBRL_FACT.finditer(body):
        if fact[1].lower() not in values:
            values[fact[1].lower()] = _xbrl_value(body[fact.end() : fact.end() + 4000])
    cik = values.get("entitycentralindexkey", "")
    form = re.sub("[\u2010-\u2015]", "-", values.get("documenttype", "")).upper().removeprefix("FORM ")[:30]
    if form and values.get("amendmentflag", "").lower() == "true":
        form = form.removesuffix("/A") + "/A"
    return {
        "cik": cik if re.fullmatch(r"[0-9]{1,10}", cik) else "",
        "name": values.get("entityregistrantname", ""),
        "form": form,
        "period_end": iso_date(values.get("documentperiodenddate", "")),
    }


def _xbrl_value(markup: str) -> str:
    """The text up to the tag that closes a fact, which may hold other facts."""
    depth = 1
    for tag in _XBRL_TAG.finditer(markup):
        depth += -1 if tag[1] else 1
        if not depth:
            return " ".join(html.unescape(re.sub(r"<[^<>]*>", "", markup[: tag.start()])).split())
    return ""


def _cover_facts(cover: list[str]) -> dict[str, str]:
    text = "\n".join(cover)[:8000]
    ended = re.search(
        r"(?:year|period)\s+end(?:ed|ing)\W{0,9}(.{0,40})", text.replace("\n", " "), re.IGNORECASE
    )
    filed = re.search(r"as filed with the .{0,50}?commission on\s(.{0,30})", text[:1000], re.IGNORECASE)
    form = _cover_form(text)
    return {
        "form": form,
        "name": _cover_name(text),
        "period_end": iso_date(ended[1]) if ended and not filed else "",
        "filed": iso_date(filed[1]) if filed else "",
    }


def _cover_form(text: str) -> str:
    """The form named in the cover's title. A form that a sentence only mentions is ignored."""
    lead = r"(?:^|20549\W{0,9}|commission\W{1,9}|amendment no\W{0,3}\d{1,2} to\s)"
    if not (found := re.search(lead + COVER_FORM, text[:3000], re.IGNORECASE | re.MULTILINE)):
        if rule := re.search(r"(?i)rule 424\(b\) ?\((\d)\)", text[:500]):
            return f"424B{rule[1]}"
        other = re.search(r"^(?:FORM ([A-Z0-9/-]{1,10})$|SCHEDULE (1[34][A-Z])\b)", text[:1000], re.MULTILINE)
        return other[1] or other[2] if other else ""
    form = spell_form(found)
    nearby = text[max(0, found.start() - 80) : found.end() + 80]
    amended = re.search(r"amendment\s(?:no\b|number|#)", nearby, re.IGNORECASE)
    return form.removesuffix("/A") + "/A" if amended else form


def _cover_name(text: str) -> str:
    if not (caption := _NAME_CAPTION.search(text)):
        return ""
    line = text[: caption.start()].rstrip().rpartition("\n")[2]
    name = re.sub(r"(?i)^.*(?:file\s(?:number|no)\W{0,3}\s?[\d-]{3,}|act of 193[34])", "", line).strip(" _-")
    return name if len(name) <= 100 and re.search(r"[^\W\d]{2}", name) else ""
