import pytest

from tests.reviewer.sec.writing import (
    BUSINESS,
    LATER_ITEMS,
    annual_report,
    as_html,
    as_text,
    filer,
    read,
    submission,
)

BODY = as_text(annual_report())
ITEMS = ["Item 1. Business", BUSINESS, *LATER_ITEMS]


def facts(filing):
    return filing.cik, filing.name, filing.form, filing.accession, filing.filed, filing.period_end, filing.sic


HEADED = ("0000012345", "ACME ANVIL CORP", "10-K", "0000950123-21-000042", "2021-03-01", "2020-12-31", "3320")


@pytest.mark.parametrize("tag", ["SEC", "IMS"])
def test_the_header_outranks_the_file_name(tag):
    filing = read(submission(BODY).replace("SEC-", f"{tag}-"), "XYZ_S-1_1999.txt")
    assert (facts(filing), filing.firm_id, filing.year) == (HEADED, "0000012345", "2021")


def test_the_header_of_edgars_feed_is_read():
    header = (
        "<SUBMISSION>\n<ACCESSION-NUMBER>0000950123-21-000042\n<TYPE>10-K\n<PERIOD>20201231\n<FILING-DATE>20210301\n"
        "<FILER>\n<COMPANY-DATA>\n<CONFORMED-NAME>ACME ANVIL CORP\n<CIK>0000012345\n<ASSIGNED-SIC>3320\n</FILER>\n"
    )
    assert facts(read(f"{header}<DOCUMENT>\n<TYPE>10-K\n<TEXT>\n{BODY}</TEXT>\n</DOCUMENT>")) == HEADED


def test_a_loughran_mcdonald_parse_keeps_its_exhibits_out():
    header = submission("").partition("\n")[2].partition("<DOCUMENT>")[0]
    exhibit = as_text(["Item 1. Business", *[BUSINESS] * 9, "Item 2. Terms"])
    filing = read(f"<Header>\n<FileStats>\n</FileStats>\n{header}</Header>\n{BODY}<EX-10>\n{exhibit}</EX-10>")
    assert (facts(filing), filing.text) == (HEADED, read(BODY).text)


def test_of_several_filers_the_first_or_the_one_in_the_file_name_is_taken():
    text = submission(BODY, filers=filer(sic="") + filer("ACME TONGS LLC", "0000067890", "TOOLS [3420]"))
    first, named = read(text), read(text, "20210301_10-K_edgar_data_67890_0000950123-21-000042_1.txt")
    assert (first.cik, first.name, first.sic) == ("0000012345", "ACME ANVIL CORP", "")
    assert (named.cik, named.name, named.sic) == ("0000067890", "ACME TONGS LLC", "3420")


@pytest.mark.parametrize(
    ("written", "sic"), [("CROPS [100]", "0100"), ("3711", "3711"), (" []", ""), ("[0000]", "")]
)
def test_the_sic_code_has_four_digits_or_is_unknown(written, sic):
    assert read(submission(BODY, filers=filer(sic=written))).sic == sic


def test_inline_xbrl_gives_the_filer_and_stays_out_of_the_text():
    def fact(name, value):
        return f'<ix:nonNumeric contextRef="c" name="dei:{name}">{value}</ix:nonNumeric>'

    hidden = f"<ix:header>{fact('EntityCentralIndexKey', '12345')}{fact('AmendmentFlag', 'true')}</ix:header>"
    shown = (
        fact("DocumentType", "10-K")
        + fact("EntityRegistrantName", "<b>Acme</b>&#160;&amp; Sons")
        + fact("DocumentPeriodEndDate", fact("CurrentFiscalYearEndDate", "June&#160;30") + ", 2020")
    )
    text = as_html(annual_report()).replace("<body>", f"<body>{shown}")
    filing = read(text.replace("<p>Acme", f'{hidden}<div style="display:none">secret</div><p>Acme'))
    assert facts(filing) == ("0000012345", "Acme & Sons", "10-K/A", "", "", "2020-06-30", "")
    assert filing.amendment
    assert filing.text == read(BODY).text


@pytest.mark.parametrize(
    ("lines", "form"),
    [
        (["FORM 10-K/A"], "10-K/A"),
        (["Form 10–KSB"], "10-KSB"),
        (["FORM 10-K", "(Amendment No. 2)"], "10-K/A"),
        (["AMENDMENT NO. 1 TO FORM S-11"], "S-11/A"),
        (["FORM 10"], "10"),
        (["FORM N-CSR"], "N-CSR"),
        (["SCHEDULE 14A INFORMATION"], "14A"),
        (["FORM 20-F", "Indicate whether it files reports under cover of Form 40-F."], "20-F"),
    ],
)
def test_the_cover_gives_the_form(typeset, lines, form):
    assert (
        read(typeset(["SECURITIES AND EXCHANGE COMMISSION", "Washington, D.C.", *lines, *ITEMS])).form == form
    )


@pytest.mark.parametrize(("end", "year"), [("December 31, 2019", "2020"), ("30 June 2019", "2019")])
def test_without_a_filing_date_the_year_is_when_the_report_fell_due(typeset, end, year):
    filing = read(typeset([f"For the fiscal year ended {end}", *annual_report()]))
    assert (filing.name, filing.period_end[:4], filing.year) == ("ACME ANVIL CORP.", "2019", year)


@pytest.mark.parametrize(
    ("name", "firm_id", "year"),
    [
        ("0000950123-98-000042.txt", "0000950123-98-000042", "1998"),
        ("10-K_0000950123-21-000042.html", "10-K_0000950123-21-000042", "2021"),
        ("BRK.B_10-K_0000950123-21-000042.htm", "BRK.B", "2021"),
        ("acme_2018_10k.txt", "ACME", "2018"),
        ("acme-20191231.htm", "ACME", "2020"),
        ("12345_10K_2019_0000950123-20-000042.htm", "0000012345", "2020"),
        ("20060330_10-K_edgar_data_12345_0000950123-06-000042_1.txt", "0000012345", "2006"),
        ("edgar/data/12345/000095012321000042/d10k.htm", "0000012345", "2021"),
        ("sec-edgar-filings/ACME/10-K/0000950123-21-000042/primary-document.html", "ACME", "2021"),
        ("downloads/0000950123-21-000042/primary-document.html", "0000950123-21-000042", "2021"),
        ("Form 10-K 2017.txt", "Form 10-K 2017", "2017"),
        (".txt", ".txt", ""),
    ],
)
def test_the_file_name_is_the_last_resort_and_an_accession_number_is_no_cik(name, firm_id, year):
    filing = read(BODY, name)
    assert (filing.firm_id, filing.year) == (firm_id, year)
    assert filing.cik == (firm_id if firm_id.isdigit() else "")
