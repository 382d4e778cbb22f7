"""Probes, metrics and logs."""

import io
import json
import logging
import os
import socket
from datetime import timedelta

import pytest
from celery import Celery
from celery.signals import after_task_publish
from django.core.management import CommandError, call_command
from django.db import OperationalError, connection
from django.db.migrations.recorder import MigrationRecorder
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from reviewer.accounts.first_run import first_run_path
from reviewer.accounts.models import User
from reviewer.core.errors import Refusal
from reviewer.jobs.kinds import Kind, Parts, kinds
from reviewer.jobs.models import Job, Worker
from reviewer.jobs.services import start_job
from reviewer.jobs.tasks import run_job, run_part
from reviewer.monitoring import broker, liveness
from reviewer.monitoring.logs import JsonLines, TextLines
from tests.building import PASSWORD

READY = {"database": True, "migrations": True, "storage": True, "broker": True}


@pytest.fixture
def scrape(db, client, settings):
    settings.METRICS_TOKEN = "scraper"

    def read():
        text = client.get("/metrics", headers={"Authorization": "Bearer scraper", "Host": "web:8000"}).text
        return {
            (sample.name, *(value for _, value in sorted(sample.labels.items()))): sample.value
            for family in text_string_to_metric_families(text)
            for sample in family.samples
        }

    return read


@pytest.fixture
def log(caplog):
    caplog.set_level(logging.INFO, "reviewer")
    handler = logging.StreamHandler(io.StringIO())
    handler.setFormatter(JsonLines())
    logging.root.addHandler(handler)
    yield lambda: [json.loads(line) for line in handler.stream.getvalue().splitlines()]
    logging.root.removeHandler(handler)


@pytest.fixture
def broker_down(monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"redis://:hush@127.0.0.1:{deaf.getsockname()[1]}"
        monkeypatch.setattr(broker, "app", Celery(broker=address, set_as_current=False))
        yield


def database_down():
    def refuse(*query):
        raise OperationalError("the host db.internal is away")

    return connection.execute_wrapper(refuse)


def test_probes_answer_under_any_host_and_pages_do_not(db, client):
    probe = {"Host": "10.1.2.3:8000"}
    assert client.get("/healthz", headers=probe).json() == {"alive": True}
    assert client.get("/readyz", headers=probe).json() == READY
    assert client.get("/sign-in/", headers=probe).status_code == 400


def test_without_its_database_the_server_is_alive_but_not_ready(client, coder, scrape):
    client.force_login(coder)
    with database_down():
        alive, ready, metrics = client.get("/healthz"), client.get("/readyz"), scrape()
    assert (alive.status_code, ready.status_code) == (200, 503)
    assert ready.json() == READY | {"database": False, "migrations": False}
    assert (metrics["deepia_up", "database"], metrics["deepia_up", "broker"]) == (0, 1)


def test_a_missing_migration_is_not_ready(db, client):
    MigrationRecorder(connection).record_unapplied("accounts", "0002_identity")
    assert client.get("/readyz").json() == READY | {"migrations": False}


def test_storage_is_tried_and_left_as_it_was(db, client, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path
    assert (client.get("/readyz").status_code, list(tmp_path.iterdir())) == (200, [])
    (tmp_path / "file").touch()
    settings.MEDIA_ROOT = tmp_path / "file"
    assert client.get("/readyz").json() == READY | {"storage": False}


def test_a_broker_that_is_down_is_reported_without_its_password(client, broker_down, scrape, log):
    assert client.get("/readyz").json() == READY | {"broker": False}
    assert (scrape()["deepia_up", "broker"], scrape()["deepia_up", "database"]) == (0, 1)
    assert "Not ready (broker)" in str(log())
    assert "hush" not in str(log())


@pytest.mark.parametrize(("token", "sent"), [("", ""), ("", "Bearer "), ("scraper", "Bearer other")])
def test_metrics_are_closed_without_the_token(db, client, settings, token, sent):
    settings.METRICS_TOKEN = token
    assert client.get("/metrics", headers={"Authorization": sent}).status_code == 401


def test_of_those_signed_in_only_an_administrator_sees_metrics(client, supervisor):
    client.force_login(supervisor)
    assert client.get("/metrics").status_code == 403
    client.force_login(User.objects.create_superuser("boss"))
    assert "deepia_workers" in client.get("/metrics").text


def test_requests_are_counted_by_route_and_never_by_path(client, scrape):
    before = scrape()
    for number in range(3):
        client.get(f"/projects/{number}/firms/")
        client.generic(f"ODD{number}", f"/nowhere/{number}/")
    grown = {key: value - before.get(key, 0) for key, value in scrape().items()}
    assert grown["deepia_requests_total", "GET", "firms", "302"] == 3
    assert grown["deepia_requests_total", "other", "none", "404"] == 3
    assert grown["deepia_request_seconds_count", "firms"] == 3


def test_metrics_show_jobs_workers_the_queue_and_the_last_night(project, scrape):
    now, depth = timezone.now(), scrape()["deepia_queue_depth",]
    for days in (1, 2):
        Job.objects.create(project=project, kind="nightly", state="done", updated_at=now - timedelta(days))
        Worker.objects.create(name=days, seen_at=now - timedelta(days - 1))
    Job.objects.create(project=project, kind="train", created_at=now - timedelta(hours=1))
    run_job.delay(0)
    metrics = scrape()
    assert [metrics["deepia_jobs", state] for state in ("queued", "running", "done")] == [1, 0, 2]
    assert (metrics["deepia_workers",], metrics["deepia_queue_depth",]) == (1, depth + 1)
    assert metrics["deepia_job_wait_seconds",] >= 3600
    assert metrics["deepia_nightly_last_timestamp_seconds", "toy", "done"] == pytest.approx(
        now.timestamp() - 86400, abs=1
    )


def test_metrics_read_no_table_that_grows_with_the_firms(scrape):
    with CaptureQueriesContext(connection) as queries:
        scrape()
    text = " ".join(query["sql"] for query in queries)
    read = {table for table in connection.introspection.table_names() if f'"{table}"' in text}
    assert read == {"jobs_job", "jobs_worker", "firms_project"}


def test_a_request_has_one_line_with_its_id_and_user(client, coder, log):
    client.force_login(coder)
    response = client.get("/projects/")
    (line,) = log()
    assert (line["request_id"], line["user"]) == (response["X-Request-ID"], "coder")
    assert (line["route"], line["status"], line["ms"] > 0) == ("projects", 200, True)


@pytest.mark.parametrize(("sent", "kept"), [("from-the-proxy", True), ("two words here", False)])
def test_a_proxys_request_id_is_kept_if_it_is_plain(client, sent, kept):
    assert (client.get("/healthz", headers={"X-Request-ID": sent})["X-Request-ID"] == sent) == kept


def test_a_crash_shows_the_id_under_which_its_cause_is_logged(client, coder, log):
    client.force_login(coder)
    client.raise_request_exception = False
    with database_down():
        response = client.get("/projects/?q=hush")
    crash, request = log()
    assert crash["request_id"] == request["request_id"]
    assert (request["status"], "db.internal" in crash["traceback"]) == (500, True)
    assert (crash["request_id"] in response.text, "db.internal" in response.text) == (True, False)
    assert "hush" not in str(log())


def test_a_text_log_names_the_request_too(client, caplog):
    caplog.set_level(logging.INFO, "reviewer")
    caplog.handler.setFormatter(TextLines())
    assert f"(request {client.get('/projects/')['X-Request-ID']})" in caplog.text


def test_no_key_password_token_or_description_is_logged(client, coder, project, log):
    link = first_run_path()
    client.get(link)
    client.post("/sign-in/", {"username": "hush", "password": "hush"})
    client.post("/sign-in/", {"username": "coder", "password": PASSWORD})
    client.post(f"/projects/{project.pk}/describe/?text=hush", {"text": "hush"})
    client.get("/api/v1/projects/toy/jobs/1/", headers={"Authorization": "Bearer hush"})
    assert len(log()) == 5
    assert [each for each in ("hush", PASSWORD, link.partition("=")[2]) if each in str(log())] == []


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(("parts", "end"), [(0, "done"), (2, "done"), (0, "failed"), (2, "failed")])
def test_a_job_has_a_line_for_its_start_and_one_for_its_end(project, log, monkeypatch, parts, end):
    def step(*arguments):
        if end == "failed":
            raise Refusal("hush")
        return "hush"

    monkeypatch.setitem(kinds(), "trial", Kind(step, Parts(lambda job: [{}] * parts, step, "Trying")))
    job = start_job("trial", project_id=project.pk)
    run_job.apply([job.pk])
    for part in list(job.parts.all()):
        run_part.apply([part.pk])
    run_job.apply([job.pk])
    assert [(line["job"], line["event"]) for line in log()] == [(job.pk, "started"), (job.pk, end)]
    assert "hush" not in str(log())


def test_a_worker_is_healthy_only_if_it_is_here_and_was_just_seen(db):
    Worker.objects.create(name="elsewhere:1", seen_at=timezone.now())
    Worker.objects.create(name=f"{socket.gethostname()}:1", seen_at=timezone.now() - timedelta(minutes=2))
    with pytest.raises(CommandError, match="No worker on this host"):
        call_command("health", "worker")


def test_beat_is_unhealthy_once_it_stops_ticking(settings, tmp_path):
    settings.HOME = tmp_path
    (tmp_path / "locks").mkdir()
    liveness.watch_beat()
    os.utime(tmp_path / "locks" / "beat.seen", (0, 0))
    with pytest.raises(CommandError, match="has not run"):
        call_command("health", "beat")
    after_task_publish.send("tick")
    after_task_publish.disconnect(liveness._mark_tick)
    assert call_command("health", "beat") == "Alive."
