"""Backup and restore, on whichever database the tests use."""

import json
import resource
import shutil
import stat
import threading
import uuid
from hashlib import sha256
from zipfile import ZipFile

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from reviewer.accounts.models import User
from reviewer.backups import archive, schema
from reviewer.backups.backing_up import back_up
from reviewer.backups.database import all_or_nothing
from reviewer.backups.restoring import restore
from reviewer.core.errors import Refusal
from reviewer.jobs.models import Job, Worker
from reviewer.projects.models import Project
from reviewer.scoring.models import ModelVersion
from tests.building import answer, exported, import_rows
from tests.contents import contents, empty_the_database, go_on, work

pytestmark = pytest.mark.django_db(transaction=True)

FIRST_RELEASE = {
    "accounts": "0001",
    "api": "0001",
    "auth": "0012",
    "coding": "0002",
    "contenttypes": "0002",
    "edgar": "0002",
    "firms": "0002",
    "jobs": "0001",
    "quality": "0001",
    "schemes": "0001",
    "scoring": "0001",
    "sessions": "0001",
}


@pytest.fixture
def path(tmp_path, settings):
    settings.MEDIA_ROOT = tmp_path / "home" / "files"
    return tmp_path / "deepia.backup"


@pytest.fixture
def working(path, trained, coder):
    work(trained, coder)
    return trained


@pytest.fixture
def backed_up(working, path):
    """The contents of an installation that has been backed up and then lost."""
    back_up(path)
    before = contents()
    lose_everything()
    return before


def lose_everything():
    empty_the_database()
    shutil.rmtree(default_storage.location, ignore_errors=True)


def stored_files():
    return default_storage.listdir("models")[1] if default_storage.exists("models") else []


def rewritten(path, change):
    """A copy of a backup with its manifest or members changed, and checksums that match."""
    with ZipFile(path) as zipped:
        members = {name: zipped.read(name) for name in zipped.namelist()}
    manifest = json.loads(members.pop(archive.MANIFEST))
    change(manifest, members)
    for name, table in manifest["tables"].items():
        table["sha256"] = sha256(members[f"tables/{name}.jsonl"]).hexdigest()
    with ZipFile(copy := path.with_name("copy"), "w") as zipped:
        for name, content in (members | {archive.MANIFEST: json.dumps(manifest)}).items():
            zipped.writestr(name, content)
    return copy


@pytest.mark.both_databases
def test_every_row_and_file_comes_back_and_no_id_is_given_out_again(working, path):
    deleted = User.objects.create(username="gone").pk
    User.objects.filter(pk=deleted).delete()
    before, export = contents(), exported(working, with_text=True)
    assert "1 project, 161 firms and 1 model file" in back_up(path).describe()
    lose_everything()
    restore(path)
    assert contents() == before
    assert exported(working, with_text=True) == export
    assert User.objects.create(username="new").pk == deleted + 1


@pytest.mark.both_databases
def test_a_restored_installation_goes_on_to_classify_decide_and_train(backed_up, path):
    restore(path)
    assert go_on("more") == ("reviewed", "C", 2)


@pytest.mark.both_databases
def test_a_backup_is_of_one_moment_and_keeps_nobody_waiting(working, coder, path):
    before = contents()

    def decide_meanwhile(done, stage):
        if 0 < done < 0.3 and working.decisions.count() == 2 and not deciding.ident:
            deciding.start()
            deciding.join(30)
            assert not deciding.is_alive()

    deciding = threading.Thread(target=lambda: (answer(working, coder, "n0018", "A12"), connection.close()))
    back_up(path, decide_meanwhile)
    assert working.decisions.count() == 3
    lose_everything()
    restore(path)
    assert contents() == before


def test_a_backup_of_the_first_release_is_brought_up_to_this_one(working, path):
    export, latest = exported(working, with_text=True), schema.applied_migrations()
    first = frozenset((app, name) for app, name in latest if name[:4] <= FIRST_RELEASE.get(app, ""))
    assert first < latest
    try:
        with all_or_nothing():
            schema.migrate_to(first)
        assert set(back_up(path).migrations) == schema.applied_migrations() == first
    finally:
        with all_or_nothing():
            schema.migrate_to(latest)
    upgraded_in_place = contents(ids=False)
    lose_everything()
    restore(path)
    assert schema.applied_migrations() == latest
    assert exported(working, with_text=True) == export
    assert contents(ids=False) == upgraded_in_place


def test_sessions_and_workers_stay_behind_and_unfinished_jobs_fail_visibly(project, coder, client, path):
    client.force_login(coder)
    Worker.objects.create(name="elsewhere", seen_at=timezone.now())
    Job.objects.create(project=project, kind="train", state="running")
    back_up(path)
    lose_everything()
    shutil.rmtree(project.inbox)
    # A server that runs on the empty installation does not make it one with data.
    Worker.objects.create(name="here", seen_at=timezone.now())
    restore(path)
    assert not client.session.exists(client.session.session_key)
    assert not Worker.objects.filter(name="elsewhere").exists()
    job = Job.objects.get()
    assert (job.state, "Start it again" in job.error, project.inbox.is_dir()) == ("failed", True, True)


def test_an_installation_with_data_is_left_alone(project, path):
    back_up(path)
    lose_everything()
    User.objects.create(username="first")
    with pytest.raises(Refusal, match="already has data"):
        restore(path)
    assert (User.objects.get().username, Project.objects.count()) == ("first", 0)


@pytest.mark.both_databases
def test_a_restore_that_is_stopped_at_its_end_leaves_nothing_and_can_be_repeated(backed_up, path):
    def interrupt(done, stage):
        if done > 0.9:
            raise KeyboardInterrupt

    empty = contents()
    with pytest.raises(KeyboardInterrupt):
        restore(path, interrupt)
    assert (contents(), stored_files()) == (empty, [])
    # A restore that is killed cannot take away the file that it was writing.
    [name] = backed_up["files"]
    default_storage.save(name, ContentFile(b"the first half"))
    restore(path)
    assert contents() == backed_up


def test_a_backup_that_cannot_be_right_is_refused(project, path, subtests):
    changes = {
        "later release.* format version 2": lambda manifest, _: manifest.update(format_version=2),
        "later release.*firms.9999_x": lambda manifest, _: manifest["migrations"].append(["firms", "9999_x"]),
        "tables are not those": lambda manifest, _: manifest["tables"].pop("firms_event"),
        "outside the storage, ../key": lambda manifest, _: manifest["files"].update({"../key": ""}),
        "outside the storage, /model": lambda manifest, _: manifest["files"].update({"/model": ""}),
        "do not fit together": lambda _, members: members.update({"tables/schemes_scheme.jsonl": b""}),
        r"schemes_scheme, the row that begins \[1\]": lambda _, members: members.update(
            {"tables/schemes_scheme.jsonl": b"[1]"}
        ),
    }
    back_up(path)
    lose_everything()
    for cause, change in changes.items():
        with subtests.test(cause):
            with pytest.raises(Refusal, match=cause):
                restore(rewritten(path, change))
            assert not Project.objects.exists()


def test_a_missing_model_file_is_named_and_does_not_stop_the_backup(working, path):
    name = ModelVersion.objects.get().file.name
    default_storage.delete(name)
    assert f"{name} was missing" in back_up(path).describe()


def test_only_its_owner_can_read_a_backup(project, path):
    path.touch(0o644)
    back_up(path)
    assert stat.S_IMODE(path.stat().st_mode) == 0o600


def test_a_backup_that_runs_out_of_room_leaves_the_last_one(project, path):
    back_up(path)
    last = path.read_bytes()
    import_rows(project, [(str(number), "", "2021", uuid.uuid4().hex * 9, "") for number in range(3000)])
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(last) + 30_000, limits[1]))
    try:
        with pytest.raises(Refusal, match=r"deepia\.backup could not be written: File too large"):
            back_up(path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [file.read_bytes() for file in path.parent.iterdir()] == [last]


def test_a_backup_replaces_no_other_file_and_an_empty_one_replaces_none(project, path):
    path.write_text("firm_id,text")
    with pytest.raises(Refusal, match="is not a backup"):
        back_up(path)
    path.unlink()
    back_up(path)
    lose_everything()
    with pytest.raises(Refusal, match="installation is empty"):
        back_up(path)


def test_a_database_from_a_later_release_is_not_backed_up_in_part(project, path):
    recorder = MigrationRecorder(connection)
    recorder.record_applied("firms", "9999_later")
    try:
        with pytest.raises(Refusal, match="later release"):
            back_up(path)
    finally:
        recorder.record_unapplied("firms", "9999_later")
