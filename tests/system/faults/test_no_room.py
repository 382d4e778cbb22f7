"""A worker whose DEEPIA_HOME is a small disk in memory, mounted where only that worker sees it."""

import shutil
import subprocess
from pathlib import Path

import pytest

from benchmarks.installation import MANAGE, Installation
from tests.system.faults import inside

pytestmark = pytest.mark.services

MOUNT = 'mount -t tmpfs -o size=64m deepia "$0" && exec "$@"'


@pytest.fixture
def small_home(site, tmp_path):
    """The home of the site's only worker."""
    home = tmp_path / "home"
    home.mkdir()
    on_small_disk = ["unshare", "--map-root-user", "--mount", "sh", "-c", MOUNT, str(home)]
    if not shutil.which("unshare") or subprocess.run([*on_small_disk, "true"]).returncode:
        pytest.skip("this system does not permit a mount in a private namespace")
    with Installation(
        tmp_path, [*on_small_disk, *MANAGE], DATABASE_URL=site.postgres.url, REDIS_URL=site.redis.url
    ) as deepia:
        yield Path(f"/proc/{deepia.start_worker().pid}/root{home}")


@pytest.mark.parametrize("site", [0], indirect=True, ids=["no other worker"])
def test_training_on_a_full_disk_fails_visibly_leaves_nothing_and_can_be_repeated(
    site, supervisor_session, small_home
):
    project = site.do(inside.make_project, "cramped")
    site.do(inside.set_member, "boss", "supervisor", "cramped")
    size = min(file.stat().st_size for file in site.deepia.folder.glob("home/files/models/*"))
    ballast = small_home / "ballast"
    # The model is written, and then copied into the storage. Each step is made to fail in turn.
    for room in (size // 2, size * 3 // 2):
        ballast.write_bytes(bytes(shutil.disk_usage(small_home).free - room))
        assert site.ending(site.do(inside.start_job, "train", "cramped")).state == "failed"
        ballast.unlink()
        assert shutil.disk_usage(small_home).used < size // 4
        assert site.do(inside.versions, 0, "cramped") == []
    page = supervisor_session.get(f"{site.address}/projects/{project}/supervise/", timeout=60).text
    assert page.count("No space left on device") == page.count("Make room there") == 2
    assert site.ending(site.do(inside.start_job, "train", "cramped")) == ("done", 1, "")
    assert [file.stat().st_size for file in small_home.glob("files/models/*")] == [
        pytest.approx(size, rel=0.1)
    ]
