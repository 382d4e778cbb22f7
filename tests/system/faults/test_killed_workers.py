"""A worker is killed at a step that a table's lock holds it at, and another takes over."""

import pytest

from tests.system.faults import inside
from tests.system.faults.outcomes import ONE_VERSION, ranked, scored
from tests.system.faults.servers import eventually

pytestmark = pytest.mark.services


def test_training_that_is_killed_half_stored_gives_one_whole_version(site, seed):
    with site.postgres.hold_writes("scoring_lesson"):
        job = site.do(inside.start_job, "train", seed=seed)
        site.kill(*site.postgres.held_at("scoring_lesson").values())
        assert site.do(inside.versions, seed) == []
    assert site.ending(job) == ("done", 2, "")
    assert site.do(inside.versions, seed) == ONE_VERSION


def test_a_chunk_that_is_killed_is_scored_by_the_other_worker(site, firms):
    with site.postgres.hold_writes("scoring_prediction"):
        job = site.do(inside.start_job, "classify")
        site.kill(max(site.postgres.held_at("scoring_prediction", 2).values()))
    assert site.ending(job) == ("done", 1, "")
    assert site.do(inside.statuses, firms) == ranked()


def test_ranking_that_is_killed_at_its_last_step_has_moved_no_firm(site, firms):
    with site.postgres.hold_writes("firms_event") as holder:
        job = site.do(inside.start_job, "classify")
        [(ranker, name)] = site.postgres.held_at("firms_event").items()
        site.kill(name)
        with site.workers_frozen():
            holder.close()
            gone = "SELECT 1 WHERE %s NOT IN (SELECT pid FROM pg_stat_activity)"
            eventually(lambda: site.postgres.sql(gone, ranker), "the killed worker's connection to end")
            assert site.do(inside.statuses, firms) == scored()
    assert site.ending(job) == ("done", 2, "")
    assert site.do(inside.statuses, firms) == ranked()
