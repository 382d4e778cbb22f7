"""What goes wrong in a browser never loses or doubles a decision, and the coder is told how it stands."""

from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.utils import timezone
from playwright.sync_api import expect

from reviewer.coding.models import Decision
from reviewer.coding.queue import take
from reviewer.firms.models import Assignment, Filing
from tests.pages import on_screen, saved, sign_in

pytestmark = pytest.mark.browser


def decided():
    return list(Assignment.objects.filter(source="coder").order_by("pk").values_list("filing", flat=True))


def expire_leases():
    Filing.objects.exclude(held_by=None).update(held_until=timezone.now() - timedelta(seconds=1))


def test_a_double_click_decides_one_firm(page):
    first = on_screen(page)
    page.get_by_role("button", name="Confirm").dblclick()
    on_screen(page, other_than=first)
    saved(page)
    assert decided() == [first]


def test_a_held_enter_key_decides_one_firm(page):
    first = on_screen(page)
    page.keyboard.down("Enter")
    on_screen(page, other_than=first)
    page.keyboard.down("Enter")
    page.keyboard.up("Enter")
    saved(page)
    assert decided() == [first]


def test_the_back_button_shows_the_queue_as_it_is_now(page):
    first = on_screen(page)
    page.keyboard.press("Enter")
    page.get_by_role("link", name="My decisions").click()
    page.wait_for_url("**/decisions/")
    page.go_back()
    second = on_screen(page)
    page.keyboard.press("Enter")
    on_screen(page, other_than=second)
    saved(page)
    assert decided() == [first, second]


def test_a_second_tab_cannot_overwrite_the_first_unseen(page):
    other = page.context.new_page()
    other.goto(page.url)
    firm = on_screen(page)
    assert on_screen(other) == firm
    page.keyboard.press("Enter")
    saved(page)
    other.keyboard.press("2")
    other.keyboard.press("Enter")
    expect(other.locator("#problems")).to_contain_text("kept in its history but was not applied")
    assert (decided(), Decision.objects.count()) == ([firm], 2)
    other.get_by_role("link", name="Open the firm").click()
    expect(other.locator(".card")).to_contain_text("A new decision replaces it")


def test_an_expired_lease_that_nobody_took_still_saves(page):
    firm = on_screen(page)
    expire_leases()
    page.keyboard.press("Enter")
    saved(page)
    assert decided() == [firm]


def test_an_expired_lease_that_another_took_keeps_the_answer_for_them(page, member, new_page, live_server):
    firm = on_screen(page)
    expire_leases()
    assert take(firm, coder=member("other"))
    page.keyboard.press("n")
    page.keyboard.type("surely this one")
    page.keyboard.press("Enter")
    expect(page.locator("#problems")).to_contain_text("other has this firm open now")
    assert decided() == []
    theirs = sign_in(new_page(), live_server.url, "other")
    expect(theirs.locator(".card")).to_contain_text("surely this one")


def test_leases_renew_while_the_page_is_open_and_end_when_it_closes(page):
    page.clock.install()
    with page.expect_response("**/renew/"):
        page.reload()
    expire_leases()
    with page.expect_response("**/renew/"):
        page.clock.fast_forward(31_000)
    held = Filing.objects.filter(held_until__gt=timezone.now())
    assert held.count() == 2
    page.get_by_role("link", name="Firms").click()
    for _ in range(100):
        if not held.exists():
            break
        page.wait_for_timeout(100)
    assert not held.exists()


def test_an_expired_sign_in_keeps_the_decision_until_its_author_is_back(page, member, live_server):
    firm = on_screen(page)
    Session.objects.all().delete()
    page.keyboard.press("Enter")
    expect(page.locator("#saving")).to_have_text("1 decision not saved yet")
    expect(page.locator("#problems")).to_contain_text("sign-in has expired")
    member("other")
    on_screen(sign_in(page, live_server.url, "other"))
    assert decided() == []
    saved(sign_in(page, live_server.url, "coder"))
    assert (decided(), Decision.objects.get().coder.username) == ([firm], "coder")


def test_a_dropped_connection_keeps_decisions_and_sends_them_in_order(page):
    first = on_screen(page)
    page.context.set_offline(True)
    page.keyboard.press("Enter")
    second = on_screen(page, other_than=first)
    page.keyboard.press("Enter")
    expect(page.locator("#saving")).to_have_text("2 decisions not saved yet")
    assert decided() == []
    page.context.set_offline(False)
    assert on_screen(page) not in (first, second)
    saved(page, str(Filing.objects.get(pk=second)))
    assert decided() == [first, second]


def test_a_reply_that_is_lost_on_its_way_back_does_not_double_the_decision(page):
    firm = on_screen(page)
    page.route("**/decide/", lambda route: (route.fetch(), route.abort()), times=1)
    page.keyboard.press("Enter")
    expect(page.locator("#saving")).to_have_text("1 decision not saved yet")
    saved(page)
    assert (decided(), Decision.objects.count()) == ([firm], 1)


def test_a_failed_search_does_not_confirm_the_old_pick(page):
    firm = on_screen(page)
    page.route("**/search/**", lambda route: route.abort())
    page.keyboard.press("/")
    page.keyboard.type("bees")
    page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    expect(page.locator("#problems")).to_contain_text("not answering")
    assert (on_screen(page), decided()) == (firm, [])
