"""Search, industry profiles, and a firm's text on the screen."""

import html
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.data import naics
from reviewer.coding.passages import changes, marked
from reviewer.schemes.profiles import profile
from reviewer.schemes.readers import read_scheme
from reviewer.schemes.search import SearchIndex
from tests.building import answer, batch_with_scores, falling_scores, filing_of, import_rows
from tests.toy import TREE

pytestmark = pytest.mark.both_databases


@pytest.fixture(scope="module")
def naics_index(real_data):
    return SearchIndex(naics(2022), 3)


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("5221", "5221"),
        ("522110", "5221"),
        ("software publishers", "5132"),
        ("softwre publ", "5132"),
        ("brewery", "3121"),
        ("resturant", "7225"),
        ("dog grooming", "8129"),
        ("pharmacuetical manufacturing", "3254"),
        ("taxi", "4853"),
        ("CAFÉS", "7225"),
    ],
)
def test_the_real_scheme_is_found_by_code_word_prefix_and_typo(naics_index, query, code):
    assert naics_index.search(query)[0].code == code


@pytest.mark.parametrize("trade", ["plumber", "roofers"])
def test_a_trade_finds_its_activity_among_titles_alone(trade):
    assert "238" in [hit.code[:3] for hit in SearchIndex(read_scheme("naics2022"), 3).search(trade, 2)]


def test_a_search_reaches_definitions_entries_and_ancestors():
    index = SearchIndex(TREE, 2)
    assert index.search("deposits")[0] == ("C", "Banking", "Taking deposits and making loans.", False)
    assert index.search("orchard")[0] == ("A1", "Crops", "Apple orchards", False)
    assert {hit.code for hit in index.search("information")} == {"B1", "B2"}
    assert [hit.code for hit in index.search("A")] == ["A1", "A2"]


@given(st.text(max_size=40))
def test_any_query_gives_distinct_industries_of_the_level(query):
    codes = [hit.code for hit in SearchIndex(TREE, 2).search(query)]
    assert len(set(codes)) == len(codes)
    assert set(codes) <= {"A1", "A2", "B1", "B2", "C"}


def test_a_profile_borrows_from_below_and_keeps_only_exclusions_that_lead_out():
    animals = profile(TREE, "A2")
    assert animals.examples == ["Honey production"]
    assert animals.exclusions == [[("Growing oats is in ", False), ("A11", True), (".", False)]]
    assert profile(TREE, "A").exclusions == []


@given(st.text("ab <>&\"'", max_size=30), st.lists(st.text("ab <>&", max_size=4), max_size=3))
def test_marking_escapes_everything_and_changes_no_character(text, phrases):
    plain = re.sub(r"</?mark[^>]*>", "", marked(text, {'"><x': phrases, "y": phrases[:1]}))
    assert "<" not in plain
    assert html.unescape(plain) == text


def test_overlapping_phrases_are_marked_for_each_industry():
    assert marked("Crude oil tanks, boiler", {"1": ["crude oil"], "2": ["oil"]}) == (
        '<mark data-for="1">Crude </mark><mark data-for="1|2">oil</mark> tanks, boiler'
    )


def test_changes_ignore_new_figures():
    assert changes("We had 3 shops. We bake.", "We had 41 shops. We brew.") == (["We brew."], ["We bake."])


def test_firms_are_found_by_name_id_status_and_code_and_paged(trained, coder, client):
    import_rows(trained, [("x9", "SOCIÉTÉ Une", "2021", "text", "")])
    client.force_login(coder)

    def listed(**query):
        return [
            firm.identifier for firm in client.get(f"/projects/{trained.pk}/firms/", query).context["firms"]
        ]

    assert (
        listed(q="société") == listed(q="X9") == listed(status="pending") == listed(period="2021") == ["x9"]
    )
    assert (listed(q="so"), listed(q="oc"), listed(q="oci")) == (["x9"], [], ["x9"])
    assert listed(code="B1")[:2] == ["f0003", "f0004"]
    assert (len(listed()), listed(after="f0138")) == (50, ["f0139", "x9"])


def test_a_firms_page_has_its_whole_history(trained, coder, client):
    batch_with_scores(trained, falling_scores(200))
    answer(trained, coder, "n0000", "C", note="a bank after all")
    client.force_login(coder)
    ((_, steps, _),) = client.get(
        f"/projects/{trained.pk}/firms/{filing_of(trained, 'n0000').firm_id}/"
    ).context["periods"]
    assert [(step.who, step.current, step.note) for step in steps] == [
        ("coder", True, "a bank after all"),
        ("Model version 1", False, ""),
        ("Model version 1", False, ""),
        ("Import", False, ""),
    ]


def test_the_next_firm_takes_as_many_queries_in_a_long_queue(trained, coder, client):
    client.force_login(coder)
    counts = []
    for prefix, size in (("a", 200), ("b", 1500)):
        batch_with_scores(trained, falling_scores(size, prefix))
        have = list(trained.filings.filter(held_by=coder).values_list("pk", flat=True))
        with CaptureQueriesContext(connection) as queries:
            assert (
                b"data-filing" in client.post(f"/projects/{trained.pk}/queue/next/", {"have": have}).content
            )
        counts.append(len(queries))
    assert counts[0] == counts[1] < 20


def test_a_word_for_any_business_is_not_taken_for_a_typo():
    assert SearchIndex(read_scheme("naics2022", []), 3).search("law firm")[0].code == "5411"
