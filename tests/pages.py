"""What browser tests do on the pages."""

from playwright.sync_api import expect

from tests.building import PASSWORD


def sign_in(page, address, name, password=PASSWORD):
    page.goto(f"{address}/sign-in/")
    page.get_by_label("Username").fill(name)
    page.get_by_label("Password").fill(password)
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()
    return page


def on_screen(page, other_than=None):
    """Wait until a firm can be decided, and return its filing's id."""
    card = page.locator(f".card[data-ready]:not([data-filing='{other_than}'])")
    return int(card.get_attribute("data-filing"))


def saved(page, text="Saved"):
    expect(page.locator("#saving[data-state=saved]")).to_contain_text(text)


def search_and_pick(page, query, code):
    page.keyboard.press("/")
    page.keyboard.type(query)
    page.keyboard.press("Enter")
    expect(page.locator("[data-picked]")).to_have_text(code)
