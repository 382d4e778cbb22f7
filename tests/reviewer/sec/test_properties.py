from contextlib import suppress

from hypothesis import given
from hypothesis import strategies as st

from reviewer.core.errors import Refusal
from reviewer.sec import looks_like_filing, read_filing
from tests.reviewer.sec.writing import (
    BUSINESS,
    LATER_ITEMS,
    PAGE,
    annual_report,
    as_html,
    as_text,
    cover,
    read,
    submission,
)

WORDS = [
    "anvils",
    "business",
    "Item 7 of",
    "café",
    "R&D",
    "1999",
    "long-term",
    "Canada",
    "risk",
    "<5%",
    "part",
]
sentences = st.lists(st.sampled_from(WORDS), min_size=6, max_size=50).map(
    lambda words: f"We make and sell many goods, {' '.join(words)} and tongs."
)
prose = st.lists(sentences, min_size=1, max_size=5)
typesetters = st.one_of(
    st.just(as_html), st.integers(60, 130).map(lambda width: lambda paragraphs: as_text(paragraphs, width))
)
SAMPLES = [
    submission(as_html(annual_report())),
    submission(as_text(annual_report())),
    as_html(annual_report()),
]
JUNK = [
    "<",
    ">",
    "</",
    "<!--",
    "<pre>",
    "<table>",
    "<td>",
    "<DOCUMENT>",
    "</TEXT>",
    "<TYPE>",
    "&#",
    "&#xD800;",
    "\f",
]
JUNK += ["\n", "\n\n", "\0", "Item 1", "ITEM 4. ", "BUSINESS", "<PAGE>", "<EX-13>", "²", "İ", "7", " page 3 "]


@given(prose, prose, typesetters, st.booleans(), st.booleans())
def test_the_text_is_exactly_items_1_and_1a(business, risks, typeset, listed, enveloped):
    section = ["Item 1. Business", *business, "Item 1A. Risk Factors", *risks]
    contents = [
        ("Item 1.", "Business", "3"),
        ("Item 1A.", "Risk Factors", "5"),
        ("Item 2.", "Properties", "9"),
    ]
    body = typeset([*cover(), *(contents if listed else []), *section, *LATER_ITEMS])
    filing = read(submission(body) if enveloped else body)
    assert (filing.problem, filing.text) == ("", "\n\n".join(section))


@given(prose, typesetters, st.data())
def test_page_breaks_anywhere_change_no_word(business, typeset, data):
    pages = []
    for number, paragraph in enumerate(business, start=2):
        words = paragraph.split()
        at = data.draw(st.integers(3, len(words) - 3))
        pages += [" ".join(words[:at]), f"-{number}-", PAGE, " ".join(words[at:])]
    filing = read(typeset([*cover(), "Item 1. Business", BUSINESS, *pages, *LATER_ITEMS]))
    assert filing.text.split() == " ".join(["Item 1. Business", BUSINESS, *business]).split()


@given(st.sampled_from(SAMPLES), st.data())
def test_a_cut_file_gives_the_whole_section_or_says_that_it_does_not(sample, data):
    with suppress(Refusal):
        filing = read(sample[: data.draw(st.integers(0, len(sample)))])
        assert filing.problem or filing.text == read(sample).text


@given(st.sampled_from(SAMPLES), st.lists(st.tuples(st.integers(0, 2000), st.sampled_from(JUNK))), st.text())
def test_a_damaged_file_is_read_or_refused(sample, damage, name):
    for at, junk in damage:
        sample = sample[:at] + junk + sample[at:]
    looks_like_filing(sample.encode(), name)
    with suppress(Refusal):
        filing = read_filing(sample.encode(), name)
        assert filing.firm_id
        assert filing.problem or (filing.text and filing.section)
        assert "\0" not in filing.text + filing.name
        assert "\n\n\n" not in filing.text
        assert filing.text.encode().decode() == filing.text
