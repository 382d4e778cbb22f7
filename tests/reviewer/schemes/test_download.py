"""Downloads, from a mock of the Census Bureau's site on loopback."""

import socket
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from django.core.management import call_command

from reviewer.core.errors import Refusal
from reviewer.jobs.models import Job
from reviewer.jobs.tasks import run_job
from reviewer.schemes.readers import download, download_scheme, read_scheme
from tests.reviewer.schemes.files import workbook
from tests.reviewer.schemes.test_census import CROSS, DESCRIPTIONS, INDEX

LAST = "/naics/2022NAICS/2022_NAICS_Cross_References.xlsx"


class Census(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.agents.append(self.headers["User-Agent"])
        body = self.server.files[self.path]
        with suppress(ConnectionError):
            (self.server.fault if self.path == LAST else Census.reply)(self, body)

    def reply(self, body, status=200, length=None):
        self.send_response(status)
        if length != "unknown":
            self.send_header("Content-Length", length or len(body))
        self.end_headers()
        self.wfile.write(body)

    def trickle(self, body):
        self.reply(b"", length=len(body))
        while not self.server.done.wait(0.02):
            self.wfile.write(b"P")

    def log_message(self, *_):
        """Keep the test output quiet."""


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def census(tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), Census) as server:
        server.files = {
            f"/naics/2022NAICS/2022_NAICS_{kind}.xlsx": workbook(tmp_path / kind, rows).read_bytes()
            for kind, rows in {
                "Descriptions": DESCRIPTIONS,
                "Index_File": INDEX,
                "Cross_References": CROSS,
            }.items()
        }
        server.agents, server.fault, server.done = [], Census.reply, threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}/"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.done.set()
        server.shutdown()


def test_the_three_workbooks_are_fetched_and_load(census, tmp_path):
    paths = download_scheme("naics2022", tmp_path / "new", census.url)
    assert sorted(paths) == sorted((tmp_path / "new").iterdir())
    saws = read_scheme("mine", paths)["321111"]
    assert saws.definition and saws.index_entries and saws.exclusions
    assert ["deepia-reviewer" in agent for agent in census.agents] == [True] * 3


@pytest.mark.parametrize(
    ("fault", "limits", "cause"),
    [
        (lambda site, body: site.reply(b"", 403), {}, "answered 403 Forbidden"),
        (lambda site, body: site.reply(b"", 503), {}, "answered 503"),
        (lambda site, body: site.reply(b"<html>Sorry</html>"), {}, "a web page in place of the workbook"),
        (lambda site, body: site.reply(body[:900], length=len(body)), {}, "cut off"),
        (lambda site, body: site.reply(body[:900], length="unknown"), {}, "is damaged"),
        (lambda site, body: None, {}, "no connection"),
        (lambda site, body: site.reply(body * 400), {"MAX_BYTES": 2**20}, "larger than 1 MB"),
        (lambda site, body: site.server.done.wait(), {"SILENCE_SECONDS": 0.7}, "silent for 0.7 seconds"),
        (Census.trickle, {"FILE_SECONDS": 0.7}, "took more than 0.7 seconds"),
    ],
)
def test_a_failed_download_says_why_and_leaves_nothing(census, tmp_path, monkeypatch, fault, limits, cause):
    census.fault = fault
    for name, value in limits.items():
        monkeypatch.setattr(download, name, value)
    with pytest.raises(Refusal, match=f"{LAST}: .*{cause}.*deepia load_scheme naics2022 FILE"):
        download_scheme("naics2022", tmp_path / "new", census.url)
    assert not list((tmp_path / "new").iterdir())


def test_no_network_is_a_refusal(tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(Refusal, match="no connection to the server"):
            download_scheme("naics2017", tmp_path, f"http://127.0.0.1:{deaf.getsockname()[1]}")


def test_a_scheme_with_no_download_or_a_bad_folder_asks_nothing_of_the_server(census, tmp_path):
    with pytest.raises(Refusal, match="only naics2017 and naics2022 can"):
        download_scheme("nace2", tmp_path, census.url)
    with pytest.raises(Refusal, match="Cannot write to"):
        download_scheme("naics2022", tmp_path / "Descriptions", census.url)
    assert census.agents == []


def test_the_command_and_the_button_load_what_they_download(census, settings, admin_client):
    settings.CENSUS_URL = census.url
    admin_client.post("/schemes/", {"action": "download", "name": "naics2022"})
    run_job(Job.objects.get().pk)
    assert "1 index entry" in Job.objects.get().result
    assert "1 index entry" in call_command("load_scheme", "naics2022", "--download")
    assert len(census.agents) == 6
