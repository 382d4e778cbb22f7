"""From an empty installation to an exported result, with no command but ``deepia serve``."""

import csv
import re
from collections import Counter

import pytest
from playwright.sync_api import expect

from tests import toy
from tests.building import PASSWORD, write_table
from tests.pages import on_screen, saved, sign_in

pytestmark = pytest.mark.browser
A_JOB = {"timeout": 120_000}


def test_a_new_supervisor_needs_only_the_browser(embedded, new_page, tmp_path):
    link = embedded.start("serve", "--port", 0, until=r"account at ((http://[^/]+)\S+)\n")
    page = new_page()
    page.goto(link[2])
    expect(page.locator("main")).to_contain_text("open the link")
    page.goto(link[1])
    page.get_by_label("Username").fill("boss")
    for field in page.locator("[type=password]").all():
        field.fill(PASSWORD)
    page.get_by_role("button", name="Create account").click()

    tree = [(each.code, each.parent, each.title, each.definition) for each in toy.TREE]
    page.get_by_label("Scheme name").fill("ours")
    page.get_by_label("Scheme files").set_input_files(
        write_table(tmp_path / "tree.csv", tree, ["code", "parent", "title", "definition"])
    )
    page.get_by_role("button", name="Load", exact=True).click()
    page.get_by_role("link", name="New project on ours").click()
    page.get_by_label("Name").fill("Register")
    page.get_by_label("Level 3").check()
    page.get_by_role("button", name="Create project").click()

    rows = [(firm, "2024", text, code) for firm, code, text in toy.firms(70)]
    rows += [(firm, "2025", text, "") for firm, _, text in toy.firms(200, prefix="n")] + [
        ("bad", "2025", "x", "Z9")
    ]
    page.get_by_role("link", name="Upload firms").click()
    page.get_by_label("Files").set_input_files(
        write_table(tmp_path / "firms.csv", rows, ["ref", "year", "blurb", "code"])
    )
    page.get_by_role("button", name="Preview").click()
    expect(page.locator("#rows")).to_contain_text("no firm_id or text column")
    page.get_by_label("Column for firm_id").select_option("ref")
    page.get_by_label("Column for text").select_option("blurb")
    expect(page.locator("#rows")).to_contain_text(rows[0][2])
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.locator("#jobs")).to_contain_text("row 272: Z9 is not", **A_JOB)
    with page.expect_download() as rejected:
        page.get_by_role("link", name="Download the rejected rows").click()
    assert "bad,,2025,x,Z9" in rejected.value.path().read_text()
    page.get_by_role("link", name="Back to this upload").click()
    expect(page.get_by_label("Column for text")).to_have_value("blurb")
    page.get_by_label("Import the good rows").check()
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.locator("#jobs")).to_contain_text("Imported 270 new filings", **A_JOB)

    page.get_by_role("button", name="Train").click()
    page.get_by_role("button", name="Classify 200 firms").click(**A_JOB)
    expect(page.locator("#batches")).to_contain_text("120", **A_JOB)
    page.get_by_role("link", name="Policy").click()
    page.get_by_label("Slide the rate").fill("75")
    expect(page.locator("[data-figure=accepted]")).to_have_text("150")
    page.get_by_label("Choose the audit share automatically").uncheck()
    page.get_by_label("Audit share, %").fill("0")
    page.get_by_role("button", name="Apply").click()

    page.get_by_role("link", name="People").click()
    page.get_by_label("Username").fill("coder")
    page.get_by_role("button", name="Add", exact=True).click()
    coder = sign_in(new_page(), link[2], "coder", page.locator(".notice code").inner_text())
    on_screen(coder)
    coder.keyboard.press("Enter")
    saved(coder)
    page.get_by_role("link", name="Log").click()
    expect(page.locator("table")).to_contain_text(
        re.compile(r"coder.*production rate to 75% \(was 60%\)", re.DOTALL)
    )

    page.get_by_role("link", name="Import and export").click()
    with page.expect_download() as export:
        page.get_by_role("button", name="Download").click()
    statuses = Counter(row["status"] for row in csv.DictReader(export.value.path().read_text().splitlines()))
    assert statuses == {"imported": 70, "auto_accepted": 150, "queued": 49, "reviewed": 1}
    stranger = new_page()
    stranger.goto(link[1])
    expect(stranger.get_by_role("heading", name="Sign in")).to_be_visible()
