import pytest

from tests.reviewer.sec.writing import BUSINESS, LATER_ITEMS, OTHER, PAGE, RISKS

FRONT = [
    "PROSPECTUS SUMMARY",
    "Our Business",
    OTHER,
    OTHER,
    OTHER,
    "RISK FACTORS",
    RISKS,
    "USE OF PROCEEDS",
    OTHER,
]
BACK = ["MANAGEMENT", OTHER, "NOTES TO FINANCIAL STATEMENTS", "1. DESCRIPTION OF BUSINESS", *[OTHER] * 9]


def contents(*titles):
    return [
        (title, str(page)) for page, title in enumerate(["Prospectus Summary", "Risk Factors", *titles], 1)
    ]


@pytest.mark.parametrize(
    "end", ["Item 4A. Unresolved Staff Comments", "Item 5. Operating and Financial Review"]
)
def test_a_20_f_gives_all_of_item_4(filed, end):
    item = [
        "Item 4. Information on the Company",
        "Item 4.A. History",
        BUSINESS,
        "Item 4B. Business Overview",
        RISKS,
    ]
    listed = ["Item 3. Key Information", "Item 4. Information on the Company", end]
    before = ["Item 1. Identity of Directors", "Not applicable.", "Item 3. Key Information", OTHER]
    filing = filed([*listed, *before, *item, end, OTHER], "20-F")
    assert (filing.section, filing.problem, filing.text) == ("Item 4", "", "\n\n".join(item))


def test_a_20_f_of_the_old_layout_gives_item_1(filed):
    item = ["Item 1. Description of Business", BUSINESS]
    filing = filed([*item, *LATER_ITEMS[:4], "Item 4. Control of the Company", OTHER, "SIGNATURES"], "20-F")
    assert (filing.section, filing.text) == ("Item 1", "\n\n".join(item))


def test_a_20_f_may_be_an_index_to_an_annual_report(filed):
    index = [
        ("Item 3", "Key Information", "1"),
        ("Item 4", "Information on the Company"),
        ("A. History and development of the company", "2"),
        ("B. Business overview", "2-3"),
        ("Item 4A", "Unresolved Staff Comments", "n/a"),
        ("Item 5", "Operating and Financial Review", "4"),
    ]
    pages = [[text, text, str(page), PAGE] for page, text in enumerate([OTHER, BUSINESS, BUSINESS, OTHER], 1)]
    filing = filed([*index, PAGE, *(one for page in pages for one in page)], "20-F")
    assert (filing.section, filing.text) == ("Item 4", "\n\n".join([BUSINESS] * 4))


def test_a_40_f_gives_the_business_from_its_information_form(filed):
    chapter = ["4. DESCRIPTION OF THE BUSINESS", "4.1 Foundry", BUSINESS]
    form = [
        "ANNUAL INFORMATION FORM",
        "3. GENERAL DEVELOPMENT OF THE BUSINESS",
        OTHER,
        *chapter,
        "5. RATINGS",
        OTHER,
    ]
    results = [
        "RESULTS",
        f"Read this with our Annual Information Form. {OTHER}",
        "OUR BUSINESS",
        *[OTHER] * 9,
    ]
    filing = filed([OTHER], "40-F", {"EX-99.1": results, "EX-99.2": form})
    assert (filing.section, filing.text) == ("Business (Exhibit 99.2)", "\n\n".join(chapter))


def test_a_40_f_without_its_exhibits_says_where_the_business_is(filed):
    assert "annual information form" in filed([OTHER], "40-F").problem


@pytest.mark.parametrize(
    ("form", "title", "section"),
    [
        ("S-1", "BUSINESS", "Business"),
        ("S-1/A", "OUR BUSINESS", "Business"),
        ("S-1", "PROPOSED BUSINESS", "Proposed Business"),
        ("S-11", "BUSINESS AND PROPERTIES", "Business"),
        ("S-11", "INVESTMENT OBJECTIVES AND CRITERIA", "Business"),
        ("F-1", "BUSINESS OF ACME", "Business"),
        ("SB-2", "DESCRIPTION OF BUSINESS", "Business"),
        ("424B4", "ACME'S BUSINESS", "Business"),
    ],
)
@pytest.mark.parametrize("listed", [True, False])
def test_a_prospectus_gives_its_business_chapter_not_its_summary_or_notes(
    filed, form, title, section, listed
):
    chapter = [title, BUSINESS, "Management", BUSINESS, "Legal Proceedings", "There are none."]
    filing = filed([*(contents(title, "Management") if listed else []), *FRONT, *chapter, *BACK], form)
    assert (filing.section, filing.problem, filing.text) == (section, "", "\n\n".join(chapter))


def test_the_contents_tell_which_chapter_follows(filed):
    body = [*FRONT, "BUSINESS", BUSINESS, "OUR FOUNDRY", BUSINESS, "REGULATION", OTHER, *BACK]
    filing = filed([*contents("Business", "Regulation", "Management"), *body], "F-1")
    assert filing.text == "\n\n".join(["BUSINESS", BUSINESS, "OUR FOUNDRY", BUSINESS])


def test_contents_that_list_the_parts_of_a_chapter_do_not_cut_it_short(filed):
    chapter = ["BUSINESS", BUSINESS, "COMPETITION", BUSINESS, "EMPLOYEES", BUSINESS]
    listed = contents("Business", "Competition", "Employees", "Management")
    assert filed([*listed, *FRONT, *chapter, *BACK], "S-1").text == "\n\n".join(chapter)


def test_a_prospectus_without_a_business_chapter_gives_its_summary_and_a_problem(filed):
    filing = filed([*FRONT, *BACK], "S-1")
    assert (filing.section, filing.problem) == ("", "No business section was found in the filing.")
    assert filing.text == "\n\n".join(FRONT[:5])


@pytest.mark.parametrize("form", ["10-12G", "10-12B", "10SB12G"])
def test_a_form_10_gives_item_1(filed, form):
    filing = filed(["Item 1. Business", BUSINESS, "Item 1A. Risk Factors", RISKS, *LATER_ITEMS], form)
    assert (filing.section, filing.text) == ("Item 1", f"Item 1. Business\n\n{BUSINESS}")


SPIN_OFF = [
    "Item 1. Business.",
    'The information required by this item is contained under the sections of the information statement entitled "'
    'Summary," "Risk Factors" and "Business." Those sections are incorporated herein by reference.',
    *LATER_ITEMS,
]


def test_a_spin_offs_form_10_is_followed_into_its_information_statement(filed):
    statement = ["INFORMATION STATEMENT", *FRONT, "BUSINESS", BUSINESS, *BACK]
    filing = filed(SPIN_OFF, "10-12B", {"EX-3.1": [OTHER], "EX-99.1": statement})
    assert (filing.section, filing.text) == ("Business (Exhibit 99.1)", f"BUSINESS\n\n{BUSINESS}")


def test_a_form_10_without_its_information_statement_is_a_problem(filed):
    assert "incorporated by reference" in filed(SPIN_OFF, "10-12B").problem


@pytest.mark.parametrize("form", ["10-Q", "8-K", "NT 10-K", "DEF 14A"])
def test_another_form_is_named_and_keeps_its_filer(filed, form):
    filing = filed(["Item 1. Business", BUSINESS, *LATER_ITEMS], form)
    assert f"Form {form} " in filing.problem
    assert (filing.cik, filing.section) == ("0000012345", "")
    assert BUSINESS in filing.text


@pytest.mark.parametrize(
    "citation", ["“Item 5. Operating Results” has more.", "Item 8. Financial Information"]
)
def test_a_citation_does_not_end_item_4(filed, citation):
    item = ["Item 4. Information on the Company", BUSINESS, citation, RISKS]
    assert filed([*item, "Item 5. Operating Results", OTHER], "20-F").text == "\n\n".join(item)


def test_an_insurers_underwriting_is_part_of_its_business(filed):
    chapter = ["BUSINESS", BUSINESS, "UNDERWRITING", BUSINESS]
    listed = contents("Business", "Management", "Principal Stockholders", "Taxation", "Underwriting")
    assert filed([*listed, *FRONT, *chapter, *BACK], "S-1").text == "\n\n".join(chapter)
