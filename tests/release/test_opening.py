"""An installation that a release made, and its backup, open whole."""

import pytest

from tests.release.comparing import lost_rows
from tests.release.database import home_of, select, stored_rows
from tests.release.releases import empty_installation


@pytest.fixture(scope="module")
def released_rows(deepia):
    """The rows as the release left them. The first command then upgrades the database."""
    rows = stored_rows(deepia)
    deepia.run("api_token", "supervisor", "--list")
    return rows


@pytest.fixture(scope="module")
def upgraded(deepia, released_rows):
    return deepia


@pytest.fixture(scope="module")
def restored(release, database, tmp_path_factory):
    with empty_installation(tmp_path_factory.mktemp("restored"), database) as installation:
        installation.run("restore", release.backup)
        yield installation


@pytest.fixture(params=["upgraded", "restored"])
def opened(request, upgraded, restored):
    return {"upgraded": upgraded, "restored": restored}[request.param]


def test_the_upgrade_keeps_every_row_and_column(upgraded, released_rows):
    assert all(released_rows[table] for table in ("coding_decision", "scoring_certificate", "api_token"))
    assert list(lost_rows(released_rows, stored_rows(upgraded))) == []


def test_the_backup_brings_back_every_row_and_column(restored, released_rows):
    # A restore ends the waiting jobs, and a token's count of requests went on after the backup.
    lasting = {table: rows for table, rows in released_rows.items() if table not in ("jobs_job", "api_token")}
    lasting["jobs_job"] = [job for job in released_rows["jobs_job"] if job["state"] == "done"]
    lasting["api_token"] = [
        {column: token[column] for column in ("id", "user_id", "name", "digest", "created_at")}
        for token in released_rows["api_token"]
    ]
    assert list(lost_rows(lasting, stored_rows(restored))) == []


def test_the_exports_are_identical(opened, release):
    for name in release.expected["exports"]:
        project, kind = name.split(".")
        export = opened.run("export", project, "--with-text", "--format", kind)
        assert export.split("\n") == release.unpacked(f"exports/{name}").decode().split("\n")


def test_each_model_version_has_its_file(opened, release):
    versions = select(opened, "SELECT file FROM scoring_modelversion ORDER BY id")
    for version, released in zip(versions, release.expected["models"], strict=True):
        file = home_of(opened) / "files" / version["file"]
        assert file.read_bytes() == release.stored_files[released["file"]]
