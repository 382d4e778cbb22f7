"""Tasks that come twice, jobs that are merely long, and a Redis that loses its messages."""

import signal

import pytest

from tests.system.faults import inside
from tests.system.faults.outcomes import ONE_VERSION, ranked

pytestmark = pytest.mark.services


def test_a_long_job_is_not_sent_again(site, seed):
    with site.postgres.hold_writes("scoring_lesson"):
        job = site.do(inside.start_job, "train", seed=seed)
        site.postgres.held_at("scoring_lesson")
        sent = site.redis.messages_sent()
        site.let_the_watches_look()
        assert site.redis.messages_sent() == sent
    assert site.ending(job) == ("done", 1, "")


def test_a_job_delivered_twice_runs_once_and_keeps_no_worker_waiting(site, seed):
    with site.postgres.hold_writes("scoring_lesson"):
        job = site.do(inside.start_job, "train", seed=seed)
        site.postgres.held_at("scoring_lesson")
        site.do(inside.deliver_again, job)
        site.until_a_worker_is_free()
    assert site.ending(job) == ("done", 1, "")
    site.do(inside.deliver_again, job)
    site.until_a_worker_is_free()
    assert site.ending(job) == ("done", 1, "")
    assert site.do(inside.versions, seed) == ONE_VERSION


def test_a_chunk_delivered_twice_is_scored_once(site, seed):
    site.do(inside.add_firms, f"{seed}-", 250)
    with site.postgres.hold_writes("scoring_prediction"):
        job = site.do(inside.start_job, "classify")
        site.postgres.held_at("scoring_prediction")
        site.do(inside.deliver_again, job)
        site.until_a_worker_is_free()
        assert site.postgres.sql("SELECT attempts FROM jobs_part WHERE job_id = %s", job) == [(1,)]
    assert site.ending(job) == ("done", 1, "")
    assert site.do(inside.statuses, f"{seed}-") == ranked(250)


@pytest.mark.parametrize("fault", ["flushed", "restarted"])
def test_chunks_that_redis_loses_are_sent_again_but_not_those_under_way(site, seed, fault):
    site.do(inside.add_firms, f"{seed}-", 510)
    with site.postgres.hold_writes("scoring_prediction"):
        job = site.do(inside.start_job, "classify")
        site.postgres.held_at("scoring_prediction", 2)
        assert site.redis.client.llen("deepia") >= 1
        if fault == "flushed":
            site.redis.client.flushall()
        else:
            site.redis.crash()
            site.redis.start()
        site.let_the_watches_look()
        assert site.redis.client.llen("deepia") == 0
    assert site.ending(job) == ("done", 1, "")
    assert site.do(inside.statuses, f"{seed}-") == ranked(510)


def test_jobs_asked_for_while_redis_is_frozen_or_down_run_once_it_is_back(site, supervisor_session, firms):
    site.redis.process.send_signal(signal.SIGSTOP)
    try:
        while_frozen = site.post(supervisor_session, "/projects/1/supervise/classify/")
    finally:
        site.redis.crash()
    while_down = site.post(supervisor_session, "/projects/1/supervise/data/nightly/")
    site.redis.start()
    assert (while_frozen.status_code, while_down.status_code) == (302, 302)
    jobs = site.postgres.sql("SELECT id FROM jobs_job WHERE requested_by_id IS NOT NULL")
    assert [site.ending(job) for (job,) in jobs] == [("done", 1, "")] * 2
    assert site.do(inside.statuses, firms) == ranked()
