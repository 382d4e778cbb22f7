import pytest

from benchmarks.installation import Installation
from tests.building import PASSWORD
from tests.edgar_mock import serve_archive
from tests.system.faults import inside
from tests.system.faults.servers import Postgres, Redis
from tests.system.faults.site import Site


@pytest.fixture(scope="package")
def archive():
    with serve_archive() as archive:
        yield archive


@pytest.fixture(scope="package")
def shared_site(tmp_path_factory, archive):
    with Postgres() as postgres, Redis() as redis:
        environment = {
            "DATABASE_URL": postgres.start().url,
            "REDIS_URL": redis.start().url,
            "DEEPIA_EDGAR_URL": archive.url,
            "DEEPIA_STALL_SECONDS": "2",
        }
        with Installation(tmp_path_factory.mktemp("faults"), **environment) as deepia:
            site = Site(deepia, postgres, redis)
            with site.console:
                site.do(inside.make_project, "toy")
                site.do(inside.make_project, "idle")
                site.keep_workers(2)
                assert site.ending(site.do(inside.start_job, "train")).state == "done"
                yield site


@pytest.fixture
def site(request, shared_site):
    """An idle installation with two workers, whose project, toy, has a model."""
    site = shared_site
    site.keep_workers(getattr(request, "param", 2))
    yield site
    site.redis.start()
    if site.postgres.start().unanswered():
        site.postgres.crash()
    site.postgres.start().sql(
        "UPDATE jobs_job SET state = 'failed', error = 'Its test is over.' WHERE state IN ('queued', 'running')"
    )
    assert [name for name, worker in site.workers.items() if worker.poll() is not None] == []


@pytest.fixture(scope="package")
def supervisor_session(shared_site):
    shared_site.do(inside.set_member, "boss", "supervisor")
    return shared_site.sign_in("boss", PASSWORD)


@pytest.fixture
def firms(site):
    """The prefix of 260 new firms, which are two chunks."""
    prefix = f"{next(site.numbers)}-"
    site.do(inside.add_firms, prefix, 260)
    return prefix


@pytest.fixture
def seed(site):
    """One that no version has."""
    return next(site.numbers)
