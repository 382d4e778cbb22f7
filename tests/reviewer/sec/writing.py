"""Small invented filings. A document is a list of paragraphs, set as typewritten text or as HTML."""

import html
import textwrap

from reviewer.sec import read_filing

BUSINESS = (
    "Acme designs and builds cast-iron anvils for farriers and blacksmiths. It sells them through hardware "
    "wholesalers in thirty states, and exports a tenth of its output to Canada. The foundry buys scrap iron "
    "from local yards, employs about two hundred people, and competes on price, weight and the ring of the horn."
)
RISKS = (
    "Demand for anvils follows the number of working horses, which has fallen for a century. A rise in the "
    "price of scrap iron would narrow our margins, and we could not pass it on at once. We depend on a single "
    "furnace, and a fire there would stop all shipments for many months."
)
OTHER = (
    "The zeppelin hangar is leased until further notice, and the directors think that it is fit for its purpose. "
    "No suit is pending that would matter to the zeppelin, its crew or its passengers, and none is threatened "
    "so far as the directors know after asking their counsel and their insurers."
)
LATER_ITEMS = ["Item 2. Properties", OTHER, "Item 3. Legal Proceedings", OTHER, "SIGNATURES"]
PAGE = "<PAGE>"


def cover(form="10-K"):
    return [
        "SECURITIES AND EXCHANGE COMMISSION",
        "Washington, D.C. 20549",
        f"FORM {form}",
        "ACME ANVIL CORP.",
        "(Exact name of registrant as specified in its charter)",
    ]


def as_text(paragraphs, width=78):
    """A tuple is a row of a table."""
    rows = (one if isinstance(one, str) else "      ".join(one) for one in paragraphs)
    return "\n\n".join(textwrap.fill(row, width, break_on_hyphens=False) for row in rows) + "\n"


def as_html(paragraphs):
    def element(one):
        if one == PAGE:
            return '<hr style="page-break-after:always">'
        if isinstance(one, tuple):
            return f"<table><tr>{''.join(f'<td>{html.escape(cell)}</td>' for cell in one)}</tr></table>"
        if one.isupper():
            return f'<p align="center"><b>{html.escape(one)}</b></p>'
        return f"<p>{html.escape(one)}</p>" if len(one) > 60 else f"<p><b>{html.escape(one)}</b></p>"

    return "<html><body>\n" + "\n".join(map(element, paragraphs)) + "\n</body></html>\n"


def filer(name="ACME ANVIL CORP", cik="0000012345", sic="IRON & STEEL FOUNDRIES [3320]"):
    return (
        f"FILER:\n\n\tCOMPANY DATA:\n\t\tCOMPANY CONFORMED NAME:\t\t\t{name}\n\t\tCENTRAL INDEX KEY:\t\t\t{cik}\n"
        + (f"\t\tSTANDARD INDUSTRIAL CLASSIFICATION:\t{sic}\n" if sic else "")
    )


def submission(body, form="10-K", exhibits=(), filers=None):
    header = (
        "<SEC-DOCUMENT>0000950123-21-000042.txt : 20210301\n<SEC-HEADER>0000950123-21-000042.hdr.sgml\n"
        f"ACCESSION NUMBER:\t\t0000950123-21-000042\nCONFORMED SUBMISSION TYPE:\t{form}\n"
        f"CONFORMED PERIOD OF REPORT:\t20201231\nFILED AS OF DATE:\t\t20210301\n\n{filers or filer()}</SEC-HEADER>\n"
    )
    documents = "".join(
        f"<DOCUMENT>\n<TYPE>{kind}\n<SEQUENCE>{number}\n<TEXT>\n{text}</TEXT>\n</DOCUMENT>\n"
        for number, (kind, text) in enumerate([(form, body), *exhibits], start=1)
    )
    return f"{header}{documents}</SEC-DOCUMENT>\n"


def annual_report():
    return [*cover(), "PART I", "Item 1. Business", BUSINESS, "Item 1A. Risk Factors", RISKS, *LATER_ITEMS]


def read(text, name="filing.txt"):
    return read_filing(text.encode(), name)
