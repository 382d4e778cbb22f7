"""The steps of docs/tutorial.md. With DEEPIA_TEST_PICTURES=docs/images, this also takes its pictures again."""

import csv
import os
from collections import Counter
from pathlib import Path

import pytest
from playwright.sync_api import expect

from reviewer.demo.setup import FIRMS
from tests.building import PASSWORD
from tests.pages import on_screen, saved

pytestmark = pytest.mark.browser
A_JOB = {"timeout": 120_000}


def test_the_tutorial_leads_from_a_spreadsheet_to_an_export(embedded, new_page):
    page = new_page(viewport={"width": 1200, "height": 720})

    def picture(name):
        if folder := os.environ.get("DEEPIA_TEST_PICTURES"):
            page.screenshot(path=Path(folder, f"{name}.png"))

    page.goto(embedded.start("serve", "--port", 0, until=r"account at (http://\S+)\n")[1])
    page.get_by_label("Username").fill("supervisor")
    for field in page.locator("[type=password]").all():
        field.fill(PASSWORD)
    page.get_by_role("button", name="Create account").click()
    naics = page.get_by_role("button", name="NAICS 2022, North America", exact=True)
    expect(naics).to_be_visible()
    picture("tutorial-scheme")
    naics.click()
    page.get_by_role("link", name="New project on naics2022").click()
    page.get_by_label("Name").fill("Tutorial")
    page.get_by_label("Level 3").check()
    page.get_by_role("button", name="Create project").click()

    page.get_by_role("link", name="Upload firms").click()
    page.get_by_label("Files").set_input_files(FIRMS)
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_label("Column for text")).to_have_value("text")
    picture("tutorial-upload")
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.locator("#jobs")).to_contain_text("Imported", **A_JOB)
    page.get_by_role("button", name="Train").click()
    expect(page.locator("#jobs")).to_contain_text("is live", **A_JOB)
    page.get_by_role("button", name="Classify").click(**A_JOB)
    expect(page.locator("#batches")).to_be_visible(**A_JOB)
    picture("tutorial-overview")

    page.get_by_role("link", name="Policy").click()
    expect(page.locator("[data-figure=accepted]")).to_be_visible()
    picture("tutorial-policy")
    page.get_by_role("link", name="Queue", exact=True).click()
    on_screen(page)
    picture("tutorial-queue")
    page.keyboard.press("Enter")
    saved(page)

    page.get_by_role("link", name="Supervise").click()
    page.get_by_role("link", name="Import and export").click()
    with page.expect_download() as export:
        page.get_by_role("button", name="Download").click()
    with export.value.path().open(encoding="utf-8-sig", newline="") as file:
        statuses = Counter(row["status"] for row in csv.DictReader(file))
    assert statuses["reviewed"] == 1
    assert set(statuses) == {"imported", "carried_forward", "auto_accepted", "queued", "reviewed"}
