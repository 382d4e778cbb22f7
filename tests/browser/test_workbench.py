"""Coding in the browser."""

import re
from collections import Counter

import pytest
from playwright.sync_api import expect

from benchmarks.data import naics_files, read_panel, split_last_period
from reviewer.coding.decisions import in_effect
from reviewer.coding.models import Decision
from reviewer.coding.queue import take
from reviewer.firms.models import Filing
from reviewer.policy.changes import set_policy
from reviewer.projects.services import create_project
from reviewer.schemes.services import load_scheme
from reviewer.scoring.training import train
from tests.building import classify, import_rows
from tests.pages import on_screen, saved, search_and_pick, sign_in

pytestmark = pytest.mark.browser


def code_of(filing):
    return Filing.objects.get(pk=filing).assignment.industry.code


@pytest.mark.thorough
def test_twenty_real_firms_by_keyboard_alone(real_data, live_server, member, new_page):
    project = create_project(
        name="panel", scheme=load_scheme(name="naics2017", paths=naics_files(2017)), level=3
    )
    training, new = split_last_period(read_panel("naics2017_summaries"))
    rows = [*training[::8], *(row._replace(code="") for row in new[:200])]
    import_rows(project, [(row.firm_id, row.name, row.period, row.text, row.code) for row in rows])
    set_policy(project=project, audit_share=0)
    train(project=project)
    classify(project)
    member("coder", of=project)
    page, firm, expected = sign_in(new_page(), live_server.url, "coder"), None, {}
    press = page.keyboard.press
    for turn in range(20):
        firm = on_screen(page, other_than=firm)
        suggested = [code for code, _ in Filing.objects.get(pk=firm).prediction.suggestions]
        expected[firm] = suggested[turn % 5]
        if turn % 5:
            press(str(turn % 5 + 1))
        if turn == 3:
            search_and_pick(page, "brewrey", "3121")
            expected[firm] = "3121"
        if turn == 7:
            press("Enter")
            on_screen(page, other_than=firm)
            press("u")
            expect(page.locator(f".card[data-ready][data-filing='{firm}']")).to_be_visible()
            expected[firm] = suggested[0]
        if turn == 11:
            press("x")
            press("2")
            expected[firm] = None
        press("Enter")
    saved(page, str(Filing.objects.get(pk=firm)))
    decisions = in_effect(project.decisions.all())
    assert dict(decisions.values_list("filing", "filing__assignment__industry__code")) == expected
    assert Counter(project.decisions.values_list("outcome", flat=True)) == {
        "code": 20,
        "uncodable": 1,
        "undo": 1,
    }
    assert decisions.get(outcome="uncodable").reason == "too_vague"
    expect(page.locator("#day")).to_have_text("20 coded today · 60 waiting")


def test_the_next_firm_needs_no_request(page):
    first = on_screen(page)
    page.route("**/next/", lambda route: route.abort())
    page.keyboard.press("Enter")
    assert on_screen(page, other_than=first) != first


def test_typing_ahead_confirms_the_search_hit_and_not_the_suggestion(page):
    firm = on_screen(page)
    page.keyboard.type("/honey\n\n")
    saved(page)
    assert code_of(firm) == "A22"


def test_the_tree_shows_probabilities_and_picks_by_arrow_keys(page):
    firm = on_screen(page)
    page.keyboard.press("t")
    expect(page.locator("#tree .node:focus")).to_contain_text(re.compile(r"\d+%"))
    page.locator("#tree summary", has_text="Farming").focus()
    for keys, shown in ((["ArrowRight"], "Animals"), (["ArrowDown", "ArrowDown", "ArrowRight"], "Bees")):
        for key in keys:
            page.keyboard.press(key)
        expect(page.locator("#tree .node", has_text=shown)).to_contain_text("%")
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("[data-picked]")).to_have_text("A22")
    page.keyboard.press("Enter")
    saved(page)
    assert code_of(firm) == "A22"


def test_an_exclusion_is_a_link_that_picks_its_industry(page):
    search_and_pick(page, "cattle", "A21")
    page.get_by_role("link", name="A11").click()
    expect(page.locator("[data-picked]")).to_have_text("A11")


def test_skipping_referring_and_the_reasons_for_an_empty_queue(
    page, member, supervisor, new_page, live_server
):
    skipped = on_screen(page)
    other = member("other")
    for filing in Filing.objects.filter(lane="coders", held_by=None):
        take(filing.pk, coder=other)
    page.keyboard.press("s")
    referred = on_screen(page, other_than=skipped)
    page.keyboard.type("nwho knows?")
    page.keyboard.press("Escape")
    page.keyboard.press("r")
    expect(page.locator("#stage")).to_contain_text(re.compile(r"4 firms are held .* free at \d+:\d\d"))
    page.get_by_role("button", name="Show it again").click()
    assert on_screen(page) == skipped
    boss = sign_in(new_page(), live_server.url, "supervisor")
    boss.goto(f"{page.url}?lane=supervisors")
    assert on_screen(boss) == referred
    expect(boss.locator(".card")).to_contain_text("who knows?")
    expect(boss.get_by_role("button", name="Confirm")).to_be_disabled()
    boss.keyboard.type("1\n")
    expect(boss.get_by_role("heading", name="All done")).to_be_visible()


def test_a_recent_decision_can_be_amended(page):
    firm = on_screen(page)
    page.keyboard.press("Enter")
    saved(page)
    page.get_by_role("link", name="My decisions").click()
    page.get_by_role("link", name="Amend").click()
    assert on_screen(page) == firm
    search_and_pick(page, "A22", "A22")
    page.keyboard.press("Enter")
    saved(page)
    assert (code_of(firm), Decision.objects.count()) == ("A22", 2)
    page.goto(f"{page.url}?filing={firm}")
    expect(page.locator("[data-picked]")).to_have_text("A22")


def test_the_order_and_sector_are_kept_for_the_next_visit(page):
    with page.expect_navigation():
        page.get_by_label("Predicted sector").select_option("B")
    page.get_by_role("link", name="Queue").click()
    assert Filing.objects.get(pk=on_screen(page)).sector == "B"
    expect(page.locator("#day")).to_contain_text("3 waiting")


def test_key_phrases_can_be_reached_in_a_long_text(live_server, project, coder, new_page):
    train(project=project)
    import_rows(
        project, [("long", "", "2020", "We keep bees. " + "Lorem ipsum dolor. " * 900 + "We keep bees.", "")]
    )
    classify(project)
    page = sign_in(new_page(), live_server.url, "coder")
    on_screen(page)
    expect(page.locator(".prose mark.on").last).not_to_be_in_viewport()
    page.keyboard.press("k")
    expect(page.locator("mark.here")).to_be_in_viewport()
    expect(page.locator("mark.here")).to_contain_text("bees")


def test_a_pasted_description_is_coded_as_it_is_typed(page):
    page.get_by_role("link", name="Code a description").click()
    page.get_by_label("What does the firm do?").fill("mortgages savings deposits loans")
    expect(page.locator("#described summary").first).to_contain_text("Banking")


def test_a_blind_firm_is_coded_by_just_typing(queued, coder, live_server, new_page):
    set_policy(project=queued, audit_share=100)
    page = sign_in(new_page(), live_server.url, "coder")
    firm = on_screen(page)
    expect(page.locator(".option, mark")).to_have_count(0)
    page.keyboard.type("/raising")
    expect(page.locator("#search")).to_have_value("raising")
    page.keyboard.type(" cattle\n\n")
    saved(page)
    assert list(Decision.objects.values_list("filing", "industry__code", "blind")) == [(firm, "A21", 1)]


def test_a_stray_word_decides_nothing_and_undo_brings_the_note_back(page):
    firm = on_screen(page)
    page.keyboard.type("brush")
    assert on_screen(page) == firm
    page.get_by_label("Note").fill("a note")
    page.keyboard.press("Enter")
    on_screen(page, other_than=firm)
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_label("Note")).to_have_value("a note")
    assert list(Decision.objects.order_by("pk").values_list("outcome", flat=True)) == ["code", "undo"]


def test_a_coder_proposes_an_entry_and_a_supervisor_accepts_it(
    page, queued, supervisor, live_server, new_page
):
    firm = on_screen(page)
    search_and_pick(page, "honey", "A22")
    page.keyboard.press("p")
    expect(page.locator("#proposal")).to_contain_text("A22 Bees")
    page.keyboard.type("apiary rounds\n")
    saved(page, "Proposed: “apiary rounds” for A22 Bees")
    assert (on_screen(page), Decision.objects.count()) == (firm, 0)
    other = sign_in(new_page(), live_server.url, "supervisor")
    other.goto(f"{live_server.url}/projects/{queued.pk}/supervise/index/")
    other.get_by_role("button", name="Accept").click()
    expect(other.get_by_role("cell", name="Added by supervisor")).to_be_visible()
    page.keyboard.press("1")
    search_and_pick(page, "apiary", "A22")
