"""Work goes on in a release's installation."""

import pytest

from tests import toy
from tests.release.client import Client
from tests.release.database import connect, select

OPEN_AUDITS = """SELECT id, identifier FROM firms_filing
                 WHERE blind = 1 AND lane = 'coders' AND status = 'auto_accepted' ORDER BY id"""


@pytest.fixture(scope="module")
def clients(deepia, release):
    with connect(deepia) as cursor:
        # Other tests see to the waiting jobs. Here they would only race with the new work.
        cursor.execute("UPDATE jobs_job SET state = 'done' WHERE state = 'queued'")
    address = deepia.serve()
    return {name: Client(address, token) for name, token in release.expected["tokens"].items()}


def latest_filing(client, firm):
    return client.get(f"projects/fixed/firms/{firm}/")["history"][0]["filing"]


def test_an_open_audit_is_still_blind_and_can_be_answered(deepia, clients):
    audit, coder = select(deepia, OPEN_AUDITS)[0], clients["second-coder"]
    card = coder.lease("fixed", audit["id"])
    assert (card["blind"], card["suggestions"]) == (True, [])

    exported = {row["firm_id"]: row for row in deepia.export("fixed", "--period", card["period"])}
    code = exported[audit["identifier"]]["code"]
    coder.decide("fixed", audit["id"], code=code)
    filing = latest_filing(clients["supervisor"], audit["identifier"])
    assert (filing["status"], filing["code"]) == ("reviewed", code)


def test_a_disputed_firm_can_be_adjudicated(clients):
    supervisor = clients["supervisor"]
    card = supervisor.post("projects/fixed/queue/lease/", lane="supervisors")["card"]
    supervisor.decide("fixed", card["filing"], code="B2")
    filing = latest_filing(supervisor, card["firm_id"])
    assert (filing["status"], filing["code"]) == ("reviewed", "B2")


def test_new_firms_are_imported_and_classified_and_a_returning_one_keeps_its_code(deepia, clients):
    firms = [*toy.firms(1), *toy.firms(7, prefix="new")]
    rows = [(firm, "2024", text) for firm, _, text in firms]
    deepia.import_rows("fixed", rows, ["firm_id", "period", "text"])
    deepia.run("classify", "fixed")
    exported = deepia.export("fixed", "--period", "2024")
    assert [(row["firm_id"], row["suggested_code"]) for row in exported] == [firm[:2] for firm in firms]
    assert exported[0]["status"] == "carried_forward"


def test_training_gives_the_next_version(deepia, clients):
    deepia.run("train", "fixed")
    newest, before, *_ = clients["supervisor"].get("projects/fixed/models/")["results"]
    assert int(newest["number"]) == int(before["number"]) + 1 == 3
    assert newest["firms"] > before["firms"]


def test_the_old_audits_still_certify_the_target(deepia, clients):
    deepia.run("set_policy", "target")
    (batch,) = clients["supervisor"].get("projects/target/batches/")["results"]
    assert batch["cutoff"] is not None
    assert clients["supervisor"].get("projects/target/periods/2021/")["counts"]["auto_accepted"]
