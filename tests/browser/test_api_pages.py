"""The tokens page, and the page that browses the API."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from reviewer.accounts.middleware import CONTENT_POLICY
from tests.browser.test_pages import WCAG
from tests.pages import sign_in

pytestmark = pytest.mark.browser


def test_a_new_token_works_on_the_api_page_under_the_strict_policy(live_server, coder, new_page):
    page, requested = new_page(), []
    page.on("request", lambda request: requested.append(request.url))
    sign_in(page, live_server.url, "coder").goto(f"{live_server.url}/tokens/")
    page.get_by_label("Name").fill("<b>laptop</b>")
    page.keyboard.press("Enter")
    secret = page.locator("#secret").inner_text()
    expect(page.get_by_role("cell", name="<b>laptop</b>", exact=True)).to_be_visible()
    assert Axe().run(page, options=WCAG).violations_count == 0

    with page.expect_response("**/docs/") as loaded:
        page.get_by_role("link", name="Browse the API").click()
    assert loaded.value.headers["content-security-policy"] == CONTENT_POLICY
    page.get_by_role("button", name="Authorize", exact=True).click()
    page.locator(".modal-ux input").fill(secret)
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Close", exact=True).click()
    search = page.locator("#operations-schemes-getSearch")
    search.locator(".opblock-summary-control").click()
    search.get_by_role("button", name="Try it out").click()
    search.get_by_placeholder("scheme").fill("toy")
    search.get_by_placeholder("q", exact=True).fill("orchards")
    search.get_by_role("button", name="Execute").click()
    expect(search.locator(".live-responses-table")).to_contain_text("Apple orchards")
    search.get_by_role("tab", name="Schema").first.click()
    page.get_by_label("Switch between light and dark").click()
    expect(page.locator("html.dark-mode")).to_be_attached()
    page.locator("#operations-data-postImports .opblock-summary-control").click()
    expect(page.get_by_text("Hill Orchards")).to_be_visible()
    assert [each for each in requested if not each.startswith(live_server.url)] == []

    page.goto(f"{live_server.url}/tokens/")
    expect(page.get_by_text("No use recorded")).to_be_hidden()
    page.get_by_role("button", name="Revoke").click()
    expect(page.get_by_text("You have none")).to_be_visible()
