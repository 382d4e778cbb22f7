import re

import pytest

from reviewer.sec import looks_like_filing, read_filing

# For each file: its name; who filed it and the section; the opening, close and length in words, or the problem.
TABLE = """
10-K_0000950153-99-001234.html
10-K_0000950153-99-001234|MEDICIS PHARMACEUTICAL CORPORATION|10-K||1999||Item 1
Item 1: Business The Company Medicis is|development could be substantially diminished.|13700

10-K_0001376474-16-000635.html
10-K_0001376474-16-000635|COMMONWEALTH INCOME & GROWTH FUND V|10-K||2016||Item 1
ITEM 1: BUSINESS GENERAL Commonwealth Income &|as of December 31, 2015.|5200

20-F_0000928385-01-500187.html
20-F_0000928385-01-500187|AEGON N.V.|20-F||2001||Item 4
Item 4. Information on the Company Introduction|the requirements of its businesses.|14200

20060330_10-K_edgar_data_949491_0000950153-06-000838_1.txt
0000949491|VODAVI TECHNOLOGY INC|10-K|2006-03-30|2006|3661|Items 1 and 1A
ITEM 1. BUSINESS Introduction We design, develop,|pay dividends in the future.|9800

20060331_10-K_edgar_data_1025771_0001144204-06-012804_1.txt
0001025771|CHASE PACKAGING CORP|10-K|2006-03-31|2006|0700|Item 1
ITEM 1. DESCRIPTION OF BUSINESS. Chase Packaging|7, effective January 1, 1999.|400

20060331_10-K_edgar_data_1319119_0001056404-06-001590_1.txt
0001319119|Merrill Lynch Mortgage Investors Trust Series MLCC 2005-A|10-K|2006-03-31|2006|6189|
asset-backed trust

20060331_10-K_edgar_data_803164_0000905729-06-000169_1.txt
0000803164|CHOICEONE FINANCIAL SERVICES INC|10-K|2006-03-31|2006|6022|Items 1 and 1A
Item 1. Business General ChoiceOne Financial Services,|litigation, regulatory actions and losses.|3700

20060331_10-K_edgar_data_98720_0000950134-06-006431_1.txt
0000098720|TOREADOR RESOURCES CORP|10-K|2006-03-31|2006|1311|Items 1, 1A and 2
Items 1 and 2. Business and Properties|U.S. federal withholding tax requirements.|15100

AAPL_10-K_0000320193-24-000123.html
0000320193|Apple Inc.|10-K||2024||Items 1 and 1A
Item 1. Business Company Background The Company|investor confidence and employee retention.|12100

AAPL_10-K_0000320193-96-000023.txt
0000320193|APPLE COMPUTER INC|10-K|1996-12-19|1996|3571|Item 1
Item 1. Business General Apple Computer, Inc.|including tariffs and anti-dumping penalties.|3400

CARMAX-ABS_10-K_0001779026-23-000027.txt
0001779026|CarMax Auto Owner Trust 2019-3|10-K|2023-05-26|2023|6189|
asset-backed trust

DELL_10-K_0000950134-06-005149.htm
DELL|Dell Inc.|10-K||2006||Items 1 and 1A
ITEM 1 — BUSINESS General Dell Inc.,|inefficiencies in Dell's supply chain.|8800

FORD-IND_10-K_0001003297-16-000907.htm
FORD-IND|FORWARD INDUSTRIES, INC.|10-K||2016||Items 1 and 1A
ITEM 1. BUSINESS General Forward Industries, Inc.|price of our common stock.|6500

F_10-K_0000037996-02-000015.txt
F|FORD MOTOR COMPANY|10-K||2002||Item 1
Item 1. Business Ford Motor Company was|we conduct are not material.|10600

F_10-K_0000037996-94-000005.txt
0000037996|FORD MOTOR CO|10-K|1994-03-21|1994|3711|Item 1
Item 1. Business Ford Motor Company (referred|customer-sponsored research and development activities.|10200

GE_10-K_0000040545-03-000016.txt
0000040545|GENERAL ELECTRIC CO|10-K|2003-03-07|2003|3600|Item 1
Item 1. Business General Unless otherwise indicated|Easton Turnpike, Fairfield, CT 06828.|8900

GE_10-K_0000040545-24-000027.html
0000040545|GENERAL ELECTRIC COMPANY|10-K||2024||Items 1 and 1A
ABOUT GENERAL ELECTRIC. General Electric Company (General|proceedings and other loss contingencies.|18000

IBM_10-K_0000051143-24-000012.html
0000051143|INTERNATIONAL BUSINESS MACHINES CORPORATION|10-K||2024||Items 1 and 1A
Item 1. Business: International Business Machines Corporation|or value of such securities.|6500

LearnCW_S-1_0001140361-21-010426.txt
0001847577|Learn CW Investment Corp|S-1|2021-03-29|2021||Proposed Business
PROPOSED BUSINESS Introduction We are a newly|the date of this prospectus.|19500

MCD_10-K_0000063908-24-000072.html
0000063908|McDONALD’S CORPORATION|10-K||2024||Items 1 and 1A
ABOUT McDONALD'S McDonald’s Corporation, the registrant, together|to cover our losses fully.|10100

MSFT_10-K_0001032210-99-001375.txt
0000789019|MICROSOFT CORP|10-K|1999-09-28|1999|7372|Item 1
Item 1. Business General Microsoft Corporation (the|with its employees are excellent.|7200

NSC_10-K_0000702165-09-000050.htm
NSC|NORFOLK SOUTHERN CORPORATION|10-K||2009||Items 1, 1A and 2
Item 1. Business and Item 2. Properties|significantly increase the associated costs.|6400

SMCI_10-K_0001193125-11-240215.txt
0001375365|Super Micro Computer, Inc.|10-K|2011-09-02|2011|3571|Items 1 and 1A
Item 1. Business Overview We are a|not purchase our common stock.|19100

UNCY_S-1A_0001213900-21-035033.txt
0001766140|Unicycive Therapeutics, Inc.|S-1/A|2021-06-30|2021|2834|Business
BUSINESS Overview We are a biotechnology company|negatively impacting our overall operations.|15400

WMX_10-K_0000950131-94-000440.txt
0000104938|WMX TECHNOLOGIES INC|10-K|1994-03-30|1994|4953|Item 1
ITEM 1. BUSINESS. GENERAL WMX Technologies, Inc.|Waste Management and Related Services."|17000
"""
CASES = [case.split("\n") for case in TABLE.strip().split("\n\n")]


@pytest.mark.parametrize(("name", "identity", "expected"), CASES, ids=[case[0] for case in CASES])
def test_a_real_filing_gives_its_filer_and_its_section(real_data, name, identity, expected):
    data = (real_data / "filings" / name).read_bytes()
    assert looks_like_filing(data[:65536], name)
    filing = read_filing(data, name)
    found = filing.firm_id, filing.name, filing.form, filing.filed, filing.year, filing.sic, filing.section
    assert "|".join(found) == identity
    if not filing.section:
        assert expected in filing.problem
        return
    opening, close, length = expected.split("|")
    words = filing.text.split()
    assert filing.problem == ""
    assert " ".join(words).startswith(opening)
    assert " ".join(words).endswith(close)
    assert len(words) == pytest.approx(int(length), rel=0.03)
    assert not re.search(r"</?[A-Za-z]+>|&#?\w+;|Table of Contents|^\W*\d+\W*$", filing.text, re.MULTILINE)
