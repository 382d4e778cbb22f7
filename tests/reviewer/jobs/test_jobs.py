"""Rule 9: a job run twice, or cut off and run again, leaves the same result."""

import os
import threading
import time
import uuid
from datetime import timedelta

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import OperationalError, connection
from django.utils import timezone

from reviewer.core import locks
from reviewer.core.errors import Refusal
from reviewer.core.storage import forget_old_uploads, store_upload, uploaded_names
from reviewer.jobs import runner, tasks
from reviewer.jobs.claims import MISSED_RENEWALS, HeartbeatMonitor
from reviewer.jobs.models import Job
from reviewer.jobs.services import recover_jobs, start_job
from reviewer.scoring import batches
from reviewer.scoring.model_files import open_model, store_model
from reviewer.scoring.promotions import live_version
from tests.building import classify, exported, firms_with, import_rows, import_toy_firms

pytestmark = pytest.mark.both_databases


@pytest.fixture
def pending(trained, monkeypatch):
    monkeypatch.setattr(batches, "CHUNK", 60)
    import_toy_firms(trained, 210, "2021", prefix="n")
    return trained


def test_chunks_in_any_order_and_twice_over_are_ranked_once(pending):
    job = start_job("classify", project_id=pending.pk)
    parts = runner.advance(job)
    assert len(parts) == 4
    for part in [*reversed(parts[1:]), *parts[1:]]:
        tasks.run_part(part)
    assert len(firms_with(pending, "pending")) == 210
    for part in parts:
        tasks.run_part(part)
    tasks.run_job(job.pk)
    job.refresh_from_db()
    assert (job.state, job.progress) == ("done", 1)
    assert pending.batches.get().predictions.count() == 210
    assert pending.filings.filter(assignments__source="auto_accepted").count() == 126


def test_a_command_that_was_cut_off_is_finished_by_the_next(pending):
    def interrupt(done, stage):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        classify(pending, report=interrupt)
    assert pending.batches.get().predictions.count() == 60
    classify(pending)
    assert (pending.batches.get().size, len(firms_with(pending, "auto_accepted"))) == (210, 126)
    assert [job.state for job in pending.jobs.order_by("pk")] == ["failed", "done"]
    before = exported(pending)
    classify(pending)
    assert exported(pending) == before


def test_a_text_replaced_while_it_is_scored_awaits_the_next_batch(pending):
    job = start_job("classify", project_id=pending.pk)
    first, *rest = runner.advance(job)
    tasks.run_part(first)
    import_rows(pending, [("n0000", "", "2021", "banking loans", "")])
    for part in rest:
        tasks.run_part(part)
    assert firms_with(pending, "pending") == ["n0000"]
    classify(pending)
    assert exported(pending, period=pending.periods.last())[0]["suggested_code"] == "C"


def test_a_failure_is_on_the_jobs_row(project):
    with pytest.raises(Refusal):
        classify(project)
    job = project.jobs.get()
    assert (job.state, "no model yet" in job.error) == ("failed", True)


def test_asking_twice_queues_one_job(project):
    assert start_job("train", project_id=project.pk) == start_job("train", project_id=project.pk)


def test_work_that_keeps_killing_its_worker_fails_visibly(project):
    job = Job.objects.create(project=project, kind="train", state="running", attempts=runner.MAX_ATTEMPTS)
    tasks.run_job(job.pk)
    job.refresh_from_db()
    assert (job.state, "its worker died" in job.error) == ("failed", True)


@pytest.mark.django_db(transaction=True)
def test_a_commands_job_is_given_up_only_once_its_process_is_gone(project):
    job = Job.objects.create(project=project, kind="train", state="running", in_foreground=True)

    def state_after_a_watch():
        watch = threading.Thread(target=lambda: (recover_jobs(at_once=True), connection.close()))
        watch.start()
        watch.join()
        return Job.objects.get().state

    with locks.hold(job.lock_name):
        assert state_after_a_watch() == "running"
    assert state_after_a_watch() == "failed"


def test_a_plan_that_keeps_being_cut_off_fails_visibly(project, monkeypatch):
    def cut_off(**options):
        raise OperationalError

    monkeypatch.setattr(batches, "open_batches", cut_off)
    job = start_job("classify", project_id=project.pk)
    for _ in range(runner.MAX_ATTEMPTS):
        with pytest.raises(OperationalError):
            tasks.run_job(job.pk)
    tasks.run_job(job.pk)
    job.refresh_from_db()
    assert (job.state, "its worker died" in job.error) == ("failed", True)


@pytest.fixture
def claimed(project):
    long_ago = timezone.now() - timedelta(days=1)
    return Job.objects.create(
        project=project, kind="train", state="running", claim=uuid.uuid4(), claimed_at=long_ago
    )


def test_a_claim_lapses_by_missed_renewals_whatever_the_clocks_say(claimed):
    monitor = HeartbeatMonitor()
    assert not any(monitor.release_lapsed() for _ in range(MISSED_RENEWALS))
    Job.objects.update(claimed_at=claimed.claimed_at + timedelta(seconds=1))
    assert not any(monitor.release_lapsed() for _ in range(MISSED_RENEWALS))
    assert monitor.release_lapsed() == [claimed]


def test_a_starting_worker_trusts_a_free_lock_only_if_it_is_a_file(claimed):
    recover_jobs(at_once=True)
    assert (Job.objects.get().claim is None) == (connection.vendor == "sqlite")


def age(path, days):
    os.utime(path, (time.time() - days * 86_400,) * 2)


def test_an_upload_is_forgotten_after_a_week():
    old, recent = (store_upload("1", [ContentFile(b"x", "firms.csv")]) for _ in range(2))
    for key, days in (old, 8), (recent, 6):
        age(default_storage.path(*uploaded_names("1", key)), days)
    forget_old_uploads()
    assert len(uploaded_names("1", recent)) == 1
    with pytest.raises(Refusal, match="upload is gone"):
        uploaded_names("1", old)


def test_what_a_killed_save_left_is_removed_by_a_later_one(trained, settings):
    old, under_way = settings.HOME / "saving-old", settings.HOME / "saving-now"
    for folder in old, under_way:
        folder.mkdir()
        (folder / "model").touch()
    age(old, 2)
    store_model(open_model(live_version(trained)))
    assert (old.exists(), under_way.exists()) == (False, True)
