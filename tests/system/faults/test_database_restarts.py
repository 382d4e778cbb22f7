"""PostgreSQL goes down with no checkpoint, in the middle of jobs and decisions."""

import threading
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta

import pytest

from reviewer.edgar.index import index_path
from tests.building import PASSWORD
from tests.edgar_mock import submission
from tests.system.faults import inside
from tests.system.faults.outcomes import ONE_VERSION, ranked, scored
from tests.system.faults.servers import TIMEOUT_SECONDS, eventually

pytestmark = pytest.mark.services

FRIDAY = date.today() - timedelta(days=date.today().weekday() + 3)


def test_ranking_is_undone_whole_and_then_done_again(site, firms):
    with site.postgres.hold_writes("firms_event"):
        job = site.do(inside.start_job, "classify")
        site.postgres.held_at("firms_event")
        site.postgres.crash()
    with site.workers_frozen():
        site.postgres.start()
        assert site.do(inside.statuses, firms) == scored()
    assert site.ending(job) == ("done", 2, "")
    assert site.do(inside.statuses, firms) == ranked()


def test_a_version_whose_commit_was_never_answered_keeps_its_file(site, seed):
    with site.postgres.hold_writes("scoring_lesson"):
        job = site.do(inside.start_job, "train", seed=seed)
        [trainer] = site.postgres.held_at("scoring_lesson")
        site.postgres.withhold_answers()
    eventually(lambda: trainer in site.postgres.unanswered(), "the version's commit")
    site.postgres.crash()
    site.postgres.start()
    assert site.ending(job) == ("done", 2, "")
    assert site.do(inside.versions, seed) == ONE_VERSION


def test_a_job_that_outlives_its_lock_is_not_run_beside_itself(site, archive):
    site.do(inside.make_project, "fed")
    site.do(inside.add_feed, "fed", FRIDAY)
    archive.publish(FRIDAY, [("S-1", 7, submission(7, "banking loans deposits"))])
    fetching, go_on = threading.Event(), threading.Event()
    archive.faults[index_path(FRIDAY)] = [lambda: (fetching.set(), go_on.wait(TIMEOUT_SECONDS))]
    job = site.do(inside.start_job, "nightly", "fed")
    try:
        assert fetching.wait(TIMEOUT_SECONDS)
        site.postgres.crash()
        # Away for longer than a claim lasts.
        time.sleep(2.5)
        site.postgres.start()
        sent = site.redis.messages_sent()
        site.let_the_watches_look()
        assert site.redis.messages_sent() == sent
        site.do(inside.deliver_again, job)
        site.until_a_worker_is_free()
        assert len(archive.requests) == 1
    finally:
        go_on.set()
    assert site.ending(job) == ("done", 2, "")
    assert site.postgres.sql("SELECT count(*) FROM firms_firm WHERE identifier = '0000000007'") == [(1,)]


class Coder:
    """Sends each answer until it is acknowledged, as the workbench does."""

    def __init__(self, site, name):
        self.site, self.id = site, site.do(inside.set_member, name, "coder")
        self.session = site.sign_in(name, PASSWORD)
        self.acknowledged, self.failures = [], 0

    def decide(self, filings):
        for filing in filings:
            answer = {"key": str(uuid.uuid4()), "filing": filing, "outcome": "code", "code": "A22"}
            eventually(lambda answer=answer: self._send(answer), "an answer to be saved")
            self.acknowledged.append((answer["key"], filing, self.id))

    def _send(self, answer):
        reply = self.site.post(self.session, "/projects/1/queue/decide/", coder=self.id, **answer)
        # On any lower status the workbench would drop the answer, or ask the coder to sign in.
        assert reply.status_code == 200 or reply.status_code >= 500
        self.failures += not reply.ok
        return reply.ok


@pytest.mark.parametrize("moment", ["before the commit", "before the commit's answer"])
def test_each_decision_is_stored_once(site, firms, moment):
    postgres = site.postgres
    assert site.ending(site.do(inside.start_job, "classify")).state == "done"
    queue = [pk for (pk,) in postgres.sql("SELECT id FROM firms_filing WHERE status = 'queued' LIMIT 20")]
    coders = [Coder(site, f"coder{firms}{number}") for number in range(2)]
    with ThreadPoolExecutor() as pool:
        list(pool.map(Coder.decide, coders, [queue[:5], queue[5:10]]))
        with postgres.hold_writes("coding_decision") as holder:
            deciding = pool.map(Coder.decide, coders, [queue[10:15], queue[15:]])
            requests = postgres.held_at("coding_decision", 2)
            if moment == "before the commit's answer":
                postgres.withhold_answers()
                holder.close()
                eventually(lambda: requests.keys() <= postgres.unanswered(), "the decisions' commits")
            postgres.crash()
        eventually(lambda: all(coder.failures for coder in coders), "the coders to see the fault")
        postgres.start()
        list(deciding)
    stored = """SELECT key::text, decision.filing_id, coder_id FROM coding_decision AS decision
                JOIN firms_filing AS filing USING (assignment_id) WHERE status = 'reviewed' AND filing.id = ANY(%s)"""
    assert sorted(postgres.sql(stored, queue)) == sorted(coders[0].acknowledged + coders[1].acknowledged)
    assert postgres.sql("SELECT count(*) FROM coding_decision WHERE filing_id = ANY(%s)", queue) == [(20,)]
