"""A server and a worker on a release's installation."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
import requests

from tests.release.client import Client
from tests.release.comparing import lost_facts
from tests.release.database import connect, select


@pytest.fixture(scope="module")
def mirror():
    """A stand-in for the Census Bureau. It has no file, and notes the paths that it is asked for."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            self.send_error(404)

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked = []
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def address(deepia, database, mirror):
    mirror.asked.clear()
    deepia.environment["DEEPIA_CENSUS_URL"] = f"http://127.0.0.1:{mirror.server_port}"
    with connect(deepia) as cursor:
        # A worker leaves a job that is dated later than its clock, and ours may be behind the release's.
        cursor.execute("UPDATE jobs_job SET updated_at = '2020-01-01 00:00:00' WHERE state = 'queued'")
    address = deepia.serve()
    if database == "postgresql":
        deepia.start_worker()
    return address


@pytest.fixture(scope="module")
def clients(address, release):
    return {name: Client(address, token) for name, token in release.expected["tokens"].items()}


@pytest.fixture(scope="module")
def jobs(clients, release, database):
    """The jobs that were waiting, by kind, once they have ended."""
    waiting = release.expected["waiting jobs"][database]
    return {kind: clients["administrator"].follow(path) for kind, path in waiting.items()}


def test_each_old_token_acts_as_its_account(clients):
    assert [client.get("me/")["username"] for client in clients.values()] == list(clients)


def test_an_old_password_signs_in(address, release):
    with requests.Session() as browser:
        browser.get(f"{address}/sign-in/")
        form = {"username": "supervisor", "password": release.expected["password"]}
        browser.post(f"{address}/sign-in/", form | {"csrfmiddlewaretoken": browser.cookies["csrftoken"]})
        for page in ("projects/1/supervise/", "projects/2/supervise/"):
            assert browser.get(f"{address}/{page}", allow_redirects=False).status_code == 200


@pytest.mark.usefixtures("jobs")
def test_the_api_gives_the_stored_facts(clients, release):
    losses = [
        loss
        for name, answers in release.expected["answers"].items()
        for path, answer in answers.items()
        for loss in lost_facts(answer, clients[name].get(path), f"{path} for {name}: ")
    ]
    assert losses == []


def test_each_live_model_gives_the_scores_that_it_gave(clients, release):
    live = {version["project"]: version for version in release.expected["models"]}
    for project, version in live.items():
        for text, scores in version["scores"].items():
            answer = clients["supervisor"].post(f"projects/{project}/classify/", text=text)
            best, code = answer["suggestions"][0], max(scores, key=scores.get)
            assert (answer["model_version"], best["code"]) == (str(version["number"]), code)
            assert best["score"] == pytest.approx(scores[code], rel=1e-3)


def test_a_worker_carries_out_each_kind_of_waiting_job(jobs):
    ends = {kind: (job["kind"], job["state"], job["error"]) for kind, job in jobs.items()}
    del ends["download_scheme"]
    assert ends == {kind: (kind, "done", "") for kind in ends}


def test_a_waiting_download_asks_for_its_scheme(jobs, mirror):
    assert jobs["download_scheme"]["kind"] == "download_scheme"
    assert any("2022" in path for path in mirror.asked)


def test_the_waiting_jobs_leave_their_results(jobs, clients, deepia):
    read = clients["administrator"].get
    scored = deepia.export("fixed", "--period", "2023")
    assert [bool(row["suggested_code"]) for row in scored] == [True] * 7
    assert len(select(deepia, "SELECT id FROM firms_firm WHERE identifier LIKE 'y%'")) == 7
    assert read("projects/untrained/models/1/")["live"]
    assert "tfidf-svm" in read(f"projects/untrained/evaluations/{jobs['evaluate']['id']}/")["means"]
