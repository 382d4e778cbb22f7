"""Firms whose text describes no business, and firms with only a name."""

import pytest

from reviewer.coding.cards import card_for
from reviewer.coding.history import history_of
from reviewer.policy.changes import set_policy
from reviewer.scoring.batches import describe
from reviewer.scoring.training import train
from reviewer.scoring.training_set import gather_training_set
from tests.building import classify, exported, filing_of, firms_with, import_rows, import_toy_firms, toy_rows
from tests.reviewer.api.calling import Caller

NON_ANSWERS = [
    "Bank details to follow",
    "Refused",
    "Lorem ipsum",
    "software error, see attached",
    "dont know",
]


@pytest.fixture
def ready(project):
    import_toy_firms(project, 140, "2020", coded=True)
    train(project=project)
    set_policy(project=project, production_rate=100)
    return project


def non_answers(count, prefix="x"):
    return [(f"{prefix}{number}", "", "2021", NON_ANSWERS[number % 5], "") for number in range(count)]


def arrive(project, rows):
    import_rows(project, rows)
    classify(project)
    return project.batches.latest("pk")


@pytest.mark.parametrize("rate", [90, 100])
def test_a_batch_of_non_answers_accepts_none_and_warns(ready, rate):
    set_policy(project=ready, production_rate=rate)
    batch = arrive(ready, non_answers(200))
    assert (batch.accepted, len(firms_with(ready, "queued"))) == (0, 200)
    assert "Warning: 200 of the 200 new firms were queued because their text describes no" in describe(batch)
    assert "Check that the right column" in ready.alarms.get(kind="texts").text


@pytest.mark.both_databases
def test_a_non_answer_is_queued_with_its_reason_and_stays_so_when_the_rate_changes(ready):
    batch = arrive(ready, non_answers(1) + toy_rows(20, "2021", coded=False, prefix="n"))
    assert "1 firm that reached the cut-off had a text that describes no business." in batch.explanation
    assert "Queued because their text describes no business: 1." in describe(batch)
    for rate in (50, 100):
        set_policy(project=ready, production_rate=rate)
    filing = filing_of(ready, "x0")
    assert (firms_with(ready, "queued"), ready.alarms.count()) == (["x0"], 0)
    assert filing.prediction.score < 0.5
    assert "does not seem to describe a business" in card_for(ready, filing.pk, blind=False).warnings[0]
    assert card_for(ready, filing.pk, blind=True).warnings == []
    assert history_of(filing)[0].what.endswith("the text describes no business")


def test_the_usual_share_of_non_answers_raises_no_second_alarm(ready):
    for night in "ab":
        ready.alarms.update(cleared_at="2030-01-01T00:00Z")
        arrive(ready, non_answers(10, f"{night}x") + toy_rows(10, "2021", coded=False, prefix=night))
    assert ready.alarms.filter(kind="texts").count() == 1
    arrive(ready, non_answers(10, "cx"))
    assert ready.alarms.filter(kind="texts").count() == 2


def test_a_firm_with_only_a_name_is_queued_with_suggestions(ready):
    arrive(ready, [("a", "Cherry Orchard Ltd", "2021", "", ""), ("b", "Valley Dairy", "2021", "Refused", "")])
    rows = [(row["status"], row["suggested_code"]) for row in exported(ready) if row["period"] == "2021"]
    assert rows == [("queued", "A12"), ("queued", "A21")]
    card = card_for(ready, filing_of(ready, "a").pk, blind=False)
    assert (card.options[0].code, "lean on its name" in card.warnings[0]) == ("A12", True)


def test_a_firm_with_only_a_name_is_scored_again_when_its_name_changes(ready):
    for name, code in (("Cherry Orchard Ltd", "A12"), ("Valley Dairy", "A21")):
        arrive(ready, [("a", name, "2021", "", "")])
        assert filing_of(ready, "a").prediction.industry.code == code


def test_a_non_answer_is_no_sign_of_a_change_of_business(ready):
    arrive(ready, [("f0000", "", "2021", "Bank loans and deposits paperwork to follow by post", "")])
    assert filing_of(ready, "f0000").prediction.no_business
    assert filing_of(ready, "f0000").status == "carried_forward"


def test_a_coded_firm_with_only_a_name_is_learned(project):
    import_rows(project, [("a", "Zorblax Ltd", "2020", "", "C"), ("b", "", "2020", "", "C")])
    assert list(gather_training_set(project).latest) == ["a"]


def test_the_api_takes_a_name_and_says_when_a_text_describes_no_business(ready, coder):
    answer = Caller(coder).post("classify/", text="Refused", name="Valley Dairy")
    assert (answer["no_business"], answer["suggestions"][0]["code"]) == (True, "A21")
    assert Caller(coder).post("classify/", text="dairy cattle")["no_business"] is False
