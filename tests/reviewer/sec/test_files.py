import csv
import gzip
import io
import json
import subprocess
import sys
import time

import pytest

from reviewer.core.errors import Refusal
from reviewer.sec import looks_like_filing, read_filing
from tests.reviewer.sec.writing import (
    BUSINESS,
    LATER_ITEMS,
    annual_report,
    as_html,
    as_text,
    cover,
    read,
    submission,
)

TEXT, HTML = as_text(annual_report()), as_html(annual_report())
FILINGS = {"text": TEXT, "html": HTML, "submission": submission(HTML), "one line": " ".join(TEXT.split())}


def table(rows, **dialect):
    file = io.StringIO()
    csv.writer(file, **dialect).writerows(rows)
    return file.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_filing_reads_the_same_however_it_was_saved(typeset, encoding, line_end):
    text = submission(typeset(annual_report())).replace("Acme designs", "Société d’Acme designs")
    data = text.replace("\n", line_end).encode(encoding)
    assert looks_like_filing(data, "filing.txt")
    assert read_filing(data, "filing.txt") == read(text)
    assert "Société d’Acme" in read(text).text


def test_utf_8_and_windows_bytes_may_share_a_file():
    data = TEXT.encode().replace(b"Acme designs", "Café".encode() + "’s arm designs".encode("cp1252"))
    assert "Café’s arm designs" in read_filing(data, "filing.txt").text


def test_a_filing_in_a_chinese_code_page_is_read():
    name = "北京铁砧制造有限公司是一家生产铁砧的公司"
    assert (
        name in read_filing(TEXT.replace("Acme designs", f"{name} designs").encode("gbk"), "filing.txt").text
    )


@pytest.mark.parametrize("kind", FILINGS)
def test_a_filing_is_recognised_whatever_its_extension(kind):
    assert looks_like_filing(FILINGS[kind].encode(), "firms.csv")


@pytest.mark.parametrize("kind", FILINGS)
@pytest.mark.parametrize(
    "write",
    [
        lambda cell: table([["firm_id", "text"], ["1", cell]]),
        lambda cell: table([["Form 10-K"], [], ["CIK", "Name", "Text"], ["1", "Acme", cell]], delimiter=";"),
        lambda cell: table([["key", "blurb"], ["1", cell]], delimiter="\t"),
        lambda cell: table([["blurb", "key"], [cell, "1"]]),
        lambda cell: table([["1", "Acme", cell]]),
        lambda cell: "key\tblurb\n1\t" + " ".join(cell.split()),
        lambda cell: json.dumps({"firm_id": "1", "text": cell}),
    ],
    ids=["csv", "title rows", "other columns", "text first", "no header", "unquoted", "json lines"],
)
def test_a_table_that_holds_filings_is_not_a_filing(kind, write):
    assert not looks_like_filing(write(FILINGS[kind]).encode(), "10-K.txt")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (b"%PDF-1.7\nFORM 10-K", "is a PDF"),
        (gzip.compress(TEXT.encode()), "is a gzip archive"),
        (bytes(range(256)) * 9, "is a binary file"),
        (b"Dear all,\n\nPlease read the Form 10-K before Friday.", "is not an SEC filing"),
        (
            b"<html><h1>U.S. Securities and Exchange Commission</h1>Request rate exceeded</html>",
            "is not an SEC",
        ),
        (b"firm_id,text\n1,Item 1. Business", "is a table"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_filing_is_refused_by_name(data, cause):
    with pytest.raises(Refusal, match=f"^acme.txt {cause}"):
        read_filing(data, "acme.txt")


@pytest.mark.parametrize("kind", FILINGS)
def test_a_file_cut_inside_the_section_keeps_its_text_and_is_a_problem(kind):
    filing = read(FILINGS[kind].partition("Canada")[0])
    assert "cut off" in filing.problem
    assert "farriers" in filing.text


def test_a_file_cut_after_the_section_is_whole():
    assert read(submission(HTML).partition("hangar")[0]) == read(submission(HTML))


def test_a_submission_with_only_a_pdf_keeps_its_filer():
    filing = read(submission("<PDF>\nbegin 644 a.pdf\nM)5!$1BTQ\n</PDF>"))
    assert (filing.cik, filing.text) == ("0000012345", "")
    assert "holds no text" in filing.problem


@pytest.mark.parametrize("wrapper", ["<html><body><div>{}</div></body></html>", "<html><pre>{}</pre></html>"])
def test_typewritten_text_inside_html_keeps_its_paragraphs(wrapper):
    assert read(wrapper.format(TEXT)).text == read(TEXT).text


@pytest.mark.parametrize(
    "fault",
    ["<head>", "<title>", "<!--", "<![if x]>", "<script>", "&#99999999999;", "</td></table>", "<font>" * 999],
)
def test_broken_markup_loses_no_text(fault):
    assert read(HTML.replace("<body>", f"<body>{fault}")).text == read(HTML).text


def test_text_marks_and_entities_go_but_comparisons_stay():
    typed = "<TABLE>\n<S>   <C>\nAT&amp;T buys lots of <25 tons and >10 tons.\n- ------\n</TABLE>\n"
    filing = read(as_text([*cover(), "Item 1. Business", BUSINESS]) + f"\n{typed}\n" + as_text(LATER_ITEMS))
    assert filing.text.endswith("horn.\n\nAT&T buys lots of <25 tons and >10 tons.")


def test_the_best_text_of_a_failure_is_bounded():
    filing = read(as_text([*cover(), *[BUSINESS] * 300]))
    assert filing.problem
    assert 10_000 < len(filing.text) <= 20_000


@pytest.mark.parametrize(
    "piece",
    [
        "<p><font>a",
        "<",
        "<!--",
        "&#",
        " ",
        "Item 1. Business\n\n",
        "BUSINESS\n\n",
        "<DOCUMENT><TYPE>",
        "1, ",
        ". ",
    ],
)
def test_repeated_junk_takes_no_more_than_linear_time(piece):
    def seconds(count):
        start = time.process_time()
        read(submission(f"FORM 10-K\n\n{piece * count}x"))
        return time.process_time() - start

    # Up to three tries, since one collection of a large heap takes longer than the work.
    assert any(seconds(8_000) < 20 * seconds(1_000) + 0.3 for _ in range(3))


def test_importing_the_library_loads_neither_django_nor_the_parser():
    check = "import sys, reviewer.sec; print({'django', 'edgar_itemize'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", check], text=True) == "set()\n"
