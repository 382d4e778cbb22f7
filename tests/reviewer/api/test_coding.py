"""What a coder does, through the API."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from reviewer.policy.changes import set_policy
from reviewer.schemes.services import store_scheme
from tests import toy
from tests.building import batch_with_scores, filing_of, import_rows, toy_rows
from tests.reviewer.api.calling import Caller, error_of

pytestmark = pytest.mark.both_databases


@pytest.fixture
def queued(trained):
    set_policy(project=trained, production_rate=0)
    batch_with_scores(trained, {"a": 0.9, "b": 0.8})
    return trained


def test_a_coder_sees_their_own_projects_and_schemes(project, clerk):
    store_scheme(name="other", tree=toy.TREE)
    assert clerk.get("/api/v1/me/") == {"username": "coder", "administrator": False}
    assert clerk.every("/api/v1/projects/") == [clerk.get("") | {"name": "toy", "role": "coder"}]
    assert [each["name"] for each in clerk.every("/api/v1/schemes/")] == ["toy"]
    assert clerk.send("GET", "/api/v1/schemes/other/industries/").status_code == 404


def test_industries_are_listed_read_and_found(project, clerk):
    def codes(address, **query):
        return [each["code"] for each in clerk.get(f"/api/v1/schemes/toy/{address}/", **query)["results"]]

    assert (codes("industries", level=1), codes("industries", parent="A1")) == (
        ["A", "B", "C"],
        ["A11", "A12"],
    )
    assert (codes("search", q="orchrds"), codes("search", q="orchards", level=1)) == (["A12"], ["A"])
    assert clerk.get("/api/v1/schemes/toy/industries/A21/")["exclusions"] == ["Growing oats is in A11."]


def test_firms_are_paged_by_key_with_no_gap_when_others_arrive(project, clerk):
    import_rows(project, toy_rows(7, "2020", coded=True))
    with CaptureQueriesContext(connection) as queries:
        first = clerk.get("firms/", limit=3)
        import_rows(project, [("a/1", "", "2020", "loans", "C")])
        rest = clerk.every(first["next"])
    assert [each["firm_id"] for each in first["results"] + rest] == [f"f000{n}" for n in range(7)]
    assert not [each for each in queries if "OFFSET" in each["sql"]]
    assert [each["firm_id"] for each in clerk.every("firms/", code="C", limit=1)] == ["a/1", "f0006"]
    assert clerk.get("firms/a%2F1/")["history"][0]["text"] == "loans"
    elsewhere = clerk.send("GET", first["next"].replace("/firms/", "/decisions/"))
    assert error_of(elsewhere)[2].startswith("cursor: ")


def test_a_longer_page_of_firms_takes_no_more_queries(queued, clerk, django_assert_num_queries):
    clerk.get("firms/")
    with CaptureQueriesContext(connection) as short:
        clerk.get("firms/", limit=1)
    with django_assert_num_queries(len(short)):
        clerk.get("firms/", limit=100)


def test_a_text_is_classified_at_once_and_not_stored(trained, clerk):
    found = clerk.post("classify/", text="apples pears orchard cherries")
    assert (found["model_version"], found["suggestions"][0]["code"]) == ("1", "A12")
    assert (clerk.post("classify/", text="n/a")["suggestions"], trained.firms.count()) == ([], 140)


def test_classifying_with_no_model_says_what_to_do(project, clerk):
    assert "Train one" in error_of(clerk.send("POST", "classify/", {"text": "apples"}))[2]


def test_a_firm_is_leased_decided_undone_and_corrected(queued, clerk):
    card = clerk.post("queue/lease/")["card"]
    assert (card["firm_id"], card["suggestions"][0]["code"], bool(card["held_until"])) == ("a", "A11", True)
    assert sum(
        each["score"] for each in clerk.get(f"filings/{card['filing']}/tree/")["results"]
    ) == pytest.approx(1)
    decision = clerk.post("decisions/", filing=card["filing"], code="A12", seen=card["seen"], seconds=4.5)
    assert filing_of(queued, "a").assignment.prediction_id == int(card["seen"]["prediction"])
    assert [clerk.post(f"decisions/{decision['id']}/undo/") for _ in "12"] == [
        decision | {"undone": True}
    ] * 2
    assert (filing_of(queued, "a").status, filing_of(queued, "a").held_by) == ("queued", clerk.user)
    clerk.post("decisions/", filing=card["filing"], outcome="uncodable", reason="too_vague")
    assert "Meanwhile" in clerk.post("decisions/", filing=card["filing"], code="C")["obstacle"]
    seen = clerk.post("queue/lease/", filing=card["filing"])["card"]["seen"]
    clerk.post("decisions/", filing=card["filing"], code="C", seen=seen)
    (history,) = clerk.get("firms/a/")["history"]
    assert (history["filing"]["code"], history["steps"][0]["standing"]) == ("C", True)
    assert [each["code"] for each in clerk.every("decisions/", limit=3)] == ["C", "C", None, "A12"]


def test_leases_keep_coders_apart_until_they_are_released(queued, clerk, member):
    other = Caller(member("other"))
    held = [clerk.post("queue/lease/")["card"]["filing"]]
    held.append(clerk.post("queue/lease/", have=held)["card"]["filing"])
    nothing = other.post("queue/lease/")
    assert (nothing["card"], nothing["standstill"]["held"], other.get("queue/")["waiting"]) == (None, 2, 2)
    Caller(clerk.user).post("queue/release/")
    assert (
        other.post("queue/renew/", filings=held)["lost"],
        clerk.post("queue/renew/", filings=held)["lost"],
    ) == (held, [])
    clerk.post("queue/release/")
    assert other.post("queue/lease/", order="hardest")["card"]["firm_id"] == "b"


def test_skipped_firms_come_back_on_request_and_referred_ones_go_to_supervisors(queued, clerk, boss):
    for firm, outcome in (("a", "skip"), ("b", "refer")):
        clerk.post("decisions/", filing=str(filing_of(queued, firm).pk), outcome=outcome, note="unsure")
    assert clerk.post("queue/lease/")["card"] is None
    clerk.post("queue/unskip/")
    assert clerk.post("queue/lease/")["card"]["firm_id"] == "a"
    assert error_of(clerk.send("POST", "queue/lease/", {"lane": "supervisors"}))[:2] == (
        403,
        "permission_denied",
    )
    assert boss.post("queue/lease/", lane="supervisors")["card"]["remarks"][0]["note"] == "unsure"
