import pytest

from tests.reviewer.sec.writing import BUSINESS, LATER_ITEMS, OTHER, PAGE, RISKS, filer

ITEM_1 = ["Item 1. Business", BUSINESS]
ITEM_1A = ["Item 1A. Risk Factors", RISKS]
TITLES = ["Item 1. Business", "Item 1A. Risk Factors", "Item 2. Properties", "Item 3. Legal Proceedings"]


def paged(*pages, footer="{}"):
    return [one for number, page in enumerate(pages, 1) for one in [*page, footer.format(number), PAGE]]


@pytest.mark.parametrize("form", ["10-K", "10-K405", "10-KT", "10KSB", "10-KSB", "10KSB40", "10-K/A"])
def test_every_kind_of_annual_report_gives_items_1_and_1a(filed, form):
    filing = filed([*ITEM_1, *ITEM_1A, "Item 1B. Unresolved Staff Comments", "None.", *LATER_ITEMS], form)
    assert (filing.form, filing.section, filing.problem) == (form, "Items 1 and 1A", "")
    assert filing.text == "\n\n".join(ITEM_1 + ITEM_1A)


@pytest.mark.parametrize(
    "heading",
    [
        ["ITEM 1 - DESCRIPTION OF BUSINESS"],
        ["ITEM I. BUSINESS"],
        ["Item l. Business"],
        ["ITEM ONE: BUSINESS"],
        ["PART I - ITEM 1. BUSINESS"],
        ["Item 1.Business"],
        ["Item 1. About Acme"],
        ["Item 1.", "Business"],
        ["Item 1."],
        ["1. BUSINESS"],
        [("Item 1.", "Business")],
        ["Item 1(a). General Development of Business"],
    ],
    ids=str,
)
def test_item_1_is_found_however_it_is_headed(filed, heading):
    filing = filed([*heading, BUSINESS, *LATER_ITEMS])
    assert filing.problem == ""
    assert filing.text.endswith(BUSINESS)
    assert len(filing.text) < len(BUSINESS) + 50


@pytest.mark.parametrize(
    "contents",
    [
        TITLES,
        [(title, str(page)) for page, title in enumerate(TITLES, 3)],
        [f"{one}......7" for one in TITLES],
    ],
    ids=["no pages", "columns", "leaders"],
)
def test_the_table_of_contents_is_passed_over(filed, contents):
    filing = filed(["TABLE OF CONTENTS", *contents, OTHER, *ITEM_1, *ITEM_1A, *LATER_ITEMS])
    assert filing.text == "\n\n".join(ITEM_1 + ITEM_1A)


@pytest.mark.parametrize(
    "heading",
    [
        "Items 1 and 2. Business and Properties",
        "ITEMS 1 & 2. BUSINESS",
        "Items 1. and 2. Business and Properties",
    ],
)
def test_items_1_and_2_may_be_one_section(filed, heading):
    filing = filed([heading, BUSINESS, *ITEM_1A, *LATER_ITEMS[2:]])
    assert filing.section == "Items 1, 1A and 2"
    assert filing.text == "\n\n".join([heading, BUSINESS, *ITEM_1A])


def test_risk_factors_are_found_after_item_2(filed):
    filing = filed([*ITEM_1, *LATER_ITEMS[:2], *ITEM_1A, *LATER_ITEMS[2:]])
    assert filing.text == "\n\n".join(ITEM_1 + ITEM_1A)


@pytest.mark.parametrize(
    "excuse",
    [
        "Not applicable.",
        "We are a smaller reporting company as defined by Rule 12b-2 of the Exchange Act and are not required "
        "to provide the information under this item.",
        "Smaller reporting companies need not provide the information required by this item.",
        "See the risks that are described in Item 7.",
    ],
)
def test_risk_factors_that_say_nothing_are_left_out(filed, excuse):
    filing = filed([*ITEM_1, "Item 1A. Risk Factors", excuse, *LATER_ITEMS])
    assert (filing.section, filing.text) == ("Item 1", "\n\n".join(ITEM_1))


def test_lettered_parts_and_citations_do_not_end_item_1(filed):
    inside = [
        "Item 1(b). Segments",
        "Item 1c. Narrative Description",
        "Item 7 of this report discusses the results of the foundry.",
        "Item 2. Properties, below, lists the foundries that the company owns.",
        "We also mend tongs.",
    ]
    assert filed([*ITEM_1, *inside, *LATER_ITEMS]).text == "\n\n".join(ITEM_1 + inside)


def test_a_shell_company_may_have_one_sentence_of_business(filed):
    sentence = "The Company has no operations and seeks a merger with a private business."
    filing = filed(["Item 1. Business", sentence, *LATER_ITEMS])
    assert (filing.problem, filing.text) == ("", f"Item 1. Business\n\n{sentence}")


@pytest.mark.parametrize(
    "head", [["Item 1. Business (continued)"], ["PART I", "Item 1"], ["ACME ANVIL CORP."]]
)
@pytest.mark.parametrize("footer", ["{}", "- {} -", "Acme | 2020 Form 10-K | {}", "I-{}"])
def test_page_furniture_goes_and_a_split_sentence_is_whole_again(filed, head, footer):
    first, second = BUSINESS.split(" wholesalers ")
    pages = [[*ITEM_1, first], [*head, f"wholesalers {second}", BUSINESS]]
    pages += [[*head, BUSINESS, BUSINESS]] * 3
    filing = filed([*paged(*pages, footer=footer), *LATER_ITEMS])
    assert filing.text == "\n\n".join(["Item 1. Business", *[BUSINESS] * 9])


@pytest.mark.parametrize(
    "rows",
    [
        [("Item 1.", "Business", "2-3"), ("Item 1A.", "Risk Factors", "5")],
        [("Item 1", "Business", "Page 2"), ("Item 1A", "Risk Factors", "Page 5")],
        [("1.", "Business", "2 - 3"), ("1A.", "Risk Factors", "5")],
        [
            ("Item 1.", "Business:"),
            ("General development of business", "Page 2"),
            ("Description of business", "Pages 2 , 3"),
            ("Item 1A.", "Risk Factors", "Page 5"),
        ],
    ],
    ids=["ranges", "first pages", "bare numbers", "rows beneath"],
)
def test_a_cross_reference_index_is_followed_to_its_pages(filed, rows):
    body = paged(
        [OTHER, OTHER],
        ["WHO WE ARE", BUSINESS, BUSINESS],
        [BUSINESS, BUSINESS],
        ["MANAGEMENT'S DISCUSSION AND ANALYSIS", OTHER, OTHER],
        ["RISK FACTORS", RISKS, "LEGAL PROCEEDINGS", OTHER],
        footer="2020 Annual Report {}",
    )
    rest = [("Item 1B.", "Unresolved Staff Comments", "None"), ("Item 3.", "Legal Proceedings", "5")]
    filing = filed([*body, "FORM 10-K CROSS-REFERENCE INDEX", *rows, *rest, ("Item 7.", "Discussion", "4")])
    assert (filing.section, filing.problem) == ("Items 1 and 1A", "")
    assert filing.text == "\n\n".join(["WHO WE ARE", *[BUSINESS] * 4, "RISK FACTORS", RISKS])


def test_sections_with_titles_and_no_numbers_are_found(filed):
    filing = filed(["BUSINESS", BUSINESS, "PROPERTIES", OTHER, "RISK FACTORS", RISKS, "SIGNATURES"])
    assert (filing.problem, filing.text) == ("", f"BUSINESS\n\n{BUSINESS}\n\nRISK FACTORS\n\n{RISKS}")


@pytest.mark.parametrize("place", ['under the caption "Our Anvils" in', "on pages 2 through 3 of", "in"])
def test_item_1_is_followed_into_the_report_to_shareholders(filed, place):
    pointer = (
        f"The information {place} the Annual Report to Shareholders is incorporated herein by reference."
    )
    title = "OUR ANVILS" if "Anvils" in place else "DESCRIPTION OF BUSINESS"
    report = paged(
        ["TO OUR SHAREHOLDERS", OTHER, OTHER],
        [title, BUSINESS, BUSINESS],
        [BUSINESS, "SELECTED FINANCIAL DATA", OTHER],
    )
    filing = filed(["Item 1. Business", pointer, *LATER_ITEMS], exhibits={"EX-13": report})
    assert (filing.section, filing.problem) == ("Item 1 (Exhibit 13)", "")
    assert filing.text == "\n\n".join([title, *[BUSINESS] * 3])


def test_item_1_is_followed_to_a_later_part_of_the_same_document(filed):
    pointer = 'See "Description of Business" in the Financial Section of this report.'
    filing = filed(
        ["Item 1. Business", pointer, *LATER_ITEMS, "DESCRIPTION OF BUSINESS", BUSINESS, "PROPERTIES"]
    )
    assert (filing.problem, filing.text) == ("", f"DESCRIPTION OF BUSINESS\n\n{BUSINESS}")


def test_risk_factors_are_followed_into_the_report_to_shareholders(filed):
    pointer = 'Information under "Risk Factors" in the Annual Report is incorporated by reference.'
    report = [OTHER, "RISK FACTORS", RISKS, "CONTROLS AND PROCEDURES", OTHER]
    filing = filed([*ITEM_1, "Item 1A. Risk Factors", pointer, *LATER_ITEMS], exhibits={"EX-13": report})
    assert filing.text == "\n\n".join([*ITEM_1, "RISK FACTORS", RISKS])


def test_a_reference_to_a_missing_exhibit_is_a_problem(filed):
    pointer = "Incorporated by reference to pages 4-9 of the Annual Report to Shareholders."
    filing = filed(["Item 1. Business", pointer, *LATER_ITEMS])
    assert "incorporated by reference" in filing.problem
    assert filing.section == ""
    assert pointer in filing.text


@pytest.mark.parametrize(
    "items",
    [
        ["Item 1. Business.", "Not applicable.", "Item 1A. Risk Factors.", RISKS],
        ["Item 1. Business. Omitted pursuant to General Instruction J."],
        ["The following Items have been omitted:", "Item 1. Business", "Item 1A. Risk Factors"],
    ],
)
def test_an_asset_backed_trust_is_named_as_one(filed, items):
    filing = filed([*items, *LATER_ITEMS], filers=filer(sic="ASSET-BACKED SECURITIES [6189]"))
    assert "asset-backed trust" in filing.problem
    assert filing.section == ""
    assert "ACME ANVIL CORP." in filing.text


def test_an_amendment_of_part_iii_has_no_business_section(filed):
    filing = filed(["EXPLANATORY NOTE", OTHER, "Item 10. Directors", OTHER, "SIGNATURES"], "10-K/A")
    assert (filing.amendment, filing.section) == (True, "")
    assert filing.problem == "This amendment has no business section."


@pytest.mark.parametrize(
    "paragraphs",
    [
        ["Item 10. Directors", "Business Experience", OTHER, "Our Business", OTHER, "EXECUTIVE COMPENSATION"],
        [
            "Item 8. Financial Statements",
            "NOTES TO FINANCIAL STATEMENTS",
            "1. BUSINESS",
            OTHER,
            "2. DEBT",
            OTHER,
        ],
        ["Item 1A. Risk Factors", RISKS, "SIGNATURES"],
    ],
    ids=["biographies", "notes", "risks"],
)
def test_an_amendments_lesser_headings_are_not_its_business_section(filed, paragraphs):
    assert filed(paragraphs, "10-K/A").problem == "This amendment has no business section."


def test_an_amendment_that_adds_to_item_1_is_not_the_whole_section(filed):
    added = ["Item 1. Business", "Item 1 is hereby amended by adding the following.", *[BUSINESS] * 5]
    assert "only part" in filed([*added, "SIGNATURES"], "10-K/A").problem


def test_the_headings_of_items_1_and_2_may_stand_over_one_text(filed):
    filing = filed(["Item 1. Business", "Item 2. Properties", BUSINESS, *LATER_ITEMS[2:]])
    assert (filing.section, filing.text) == (
        "Items 1 and 2",
        f"Item 1. Business\n\nItem 2. Properties\n\n{BUSINESS}",
    )


@pytest.mark.parametrize(
    ("whose", "found"), [("this report", True), ("the Annual Report to Shareholders", False)]
)
def test_cited_pages_are_taken_from_the_filing_only_if_they_are_its_own(filed, whose, found):
    pointer = ["Item 1. Business", f"See pages 2-3 of {whose}.", *LATER_ITEMS[:4]]
    filing = filed(paged(pointer, [BUSINESS, BUSINESS], [BUSINESS, BUSINESS], [OTHER, OTHER]))
    assert (filing.text == "\n\n".join([BUSINESS] * 4), not filing.problem) == (found, found)


def test_a_heading_may_run_into_its_text(filed):
    item = f'Item 1. Business. Acme Anvil Corp. ("Acme") is a foundry. {BUSINESS}'
    assert filed([item, f"Item 2. Properties. {OTHER}", "SIGNATURES"]).text == item
