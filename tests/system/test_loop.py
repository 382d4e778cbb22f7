"""The whole loop, with the real server, workers and browser as separate processes."""

import json
import re
from collections import Counter

import pytest
from playwright.sync_api import expect

from classifier import load_model
from tests import toy
from tests.building import HEADER
from tests.pages import on_screen, saved, search_and_pick, sign_in

GICS = dict(
    zip(
        toy.VOCABULARY,
        ["30202010", "30101030", "30202030", "45103010", "45102030", "50202010", "40101010"],
        strict=True,
    )
)
AIRLINES = "20302010"
LESSONS = """
import json
from reviewer.scoring.models import ModelVersion
version = ModelVersion.objects.get(number=2)
fields = ["assignment__source", "assignment__filing__firm__identifier", "assignment__industry__code"]
print(json.dumps([version.file.path, list(version.training_examples.values_list(*fields))]))
"""
BALLOONS = "zeppelin balloon gondola sightseeing"


@pytest.mark.browser
@pytest.mark.parametrize(
    "setup",
    [
        pytest.param("embedded", marks=pytest.mark.thorough),
        pytest.param("distributed", marks=pytest.mark.services),
    ],
)
def test_a_correction_teaches_the_next_version_and_no_auto_accepted_code_does(setup, request, new_page):
    deepia = request.getfixturevalue(setup)
    deepia.run("create_project", "loop", "--scheme", "gics2018", "--level", 4)
    rows = [(firm, firm, "2020", text, GICS[code]) for firm, code, text in toy.firms(140)]
    rows += [(firm, firm, "2021", text, "") for firm, _, text in toy.firms(599, prefix="n")]
    deepia.import_rows("loop", [*rows, ("odd", "Odd One", "2021", f"{BALLOONS} films", "")], HEADER)
    deepia.run("set_policy", "loop", "--audit-share", 0)
    deepia.run("add_user", "boss", "--project", "loop", "--role", "supervisor")
    deepia.run("add_user", "coder", "--project", "loop")
    address = deepia.serve()
    if setup == "distributed":
        deepia.start_worker()
        deepia.start_worker()

    boss = sign_in(new_page(), address, "boss")
    boss.get_by_role("button", name="Train").click()
    boss.get_by_role("button", name="Classify 600 firms").click(timeout=120_000)
    expect(boss.locator("#batches")).to_contain_text("360", timeout=120_000)

    coder = sign_in(new_page(), address, "coder")
    coder.get_by_label("Order").select_option("hardest")
    expect(coder.get_by_role("heading", name="Odd One")).to_be_visible()
    on_screen(coder)
    expect(coder.locator("[data-picked]")).not_to_have_text(AIRLINES)
    search_and_pick(coder, "airlines", AIRLINES)
    coder.keyboard.press("Enter")
    saved(coder, "Odd One")

    boss.get_by_role("link", name="Close 2021").click()
    expect(boss.locator("main")).to_contain_text("in the queue will stay without a code")
    boss.get_by_role("button", name="Close 2021 and train").click()
    expect(boss.locator("#jobs")).to_contain_text(re.compile("Model version 2 is live"), timeout=120_000)

    assert Counter(row["status"] for row in deepia.export("loop"))["auto_accepted"] == 360
    path, training_examples = json.loads(deepia.run("shell", "--no-imports", "-c", LESSONS))
    assert [lesson for lesson in training_examples if lesson[0] != "imported"] == [["coder", "odd", AIRLINES]]
    assert len(training_examples) == 141
    best = load_model(path).suggest(BALLOONS)[0]
    assert (best.code, best.reasons.similar_firms[0]) == (AIRLINES, "odd")
