"""Tokens, and the limit on each one's requests."""

import io
import multiprocessing
import sqlite3
from contextlib import closing

import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from reviewer.api import throttling
from reviewer.api.models import Token
from tests.reviewer.api.calling import Caller, error_of

pytestmark = pytest.mark.both_databases

ME = "/api/v1/me/"


def api_token(*arguments):
    return call_command("api_token", *arguments, stdout=io.StringIO())


def status_with(client, secret):
    return client.get(ME, headers={"Authorization": f"Bearer {secret}"}).status_code


@pytest.fixture
def limit(settings, monkeypatch):
    """Sets the limit, and stops the clock 15 seconds into a minute."""

    def set_to(rate, now=6015):
        settings.REST_FRAMEWORK = settings.REST_FRAMEWORK | {"DEFAULT_THROTTLE_RATES": {"token": rate}}
        monkeypatch.setattr(throttling, "now", lambda: now)

    return set_to


def test_the_command_names_lists_and_revokes_tokens_one_by_one(coder, supervisor, client):
    secrets = [api_token("coder", "--label", label) for label in ("laptop", "nightly upload")]
    status_with(client, secrets[1])
    unused, used = (line.split("\t") for line in api_token("coder", "--list").splitlines())
    assert (unused[1], unused[3], used[1], used[3][:9]) == (
        "laptop",
        "no use recorded",
        "nightly upload",
        "last used",
    )
    with pytest.raises(CommandError, match="supervisor has no token"):
        api_token("supervisor", "--revoke-id", used[0])
    api_token("coder", "--revoke-id", used[0])
    assert [status_with(client, each) for each in secrets] == [200, 401]
    assert api_token("--revoke", "coder") == "Revoked 1 token."


def test_the_page_shows_a_secret_once_and_revokes_only_ones_own(coder, boss, client):
    client.force_login(coder)
    secret = client.post("/tokens/", {"name": "laptop"}).context["secret"]
    assert secret not in client.get("/tokens/").text + str(list(Token.objects.values()))
    assert status_with(client, secret) == 200
    for token in Token.objects.all():
        client.post("/tokens/", {"revoke": token.pk})
    assert (status_with(client, secret), status_with(client, boss.secret)) == (401, 200)


def test_a_disabled_accounts_token_is_refused(clerk):
    clerk.user.is_active = False
    clerk.user.save()
    answer = clerk.send("GET", ME)
    assert (error_of(answer)[:2], answer["WWW-Authenticate"]) == ((401, "authentication_failed"), "Bearer")


def test_a_token_over_its_limit_waits_for_the_next_minute_with_no_need_of_redis(clerk, limit, settings):
    settings.REDIS_URL = "unset://"
    limit("2/minute")
    answers = [clerk.send("GET", ME) for _ in range(3)]
    assert [each.status_code for each in answers] == [200, 200, 429]
    assert (error_of(answers[2])[1], answers[2]["Retry-After"]) == ("throttled", "45")
    assert Caller(clerk.user).send("GET", ME).status_code == 200
    limit("2/minute", now=6060)
    assert [clerk.send("GET", ME).status_code for _ in range(3)] == [200, 200, 429]
    limit(None, now=6060)
    assert clerk.send("GET", ME).status_code == 200


@pytest.mark.django_db(transaction=True)
def test_processes_count_together(clerk, limit):
    limit("30/minute")
    forking = multiprocessing.get_context("fork")
    statuses = forking.SimpleQueue()

    def call():
        statuses.put([clerk.client.get(ME).status_code for _ in range(20)])
        connection.close()

    connection.close()
    processes = [forking.Process(target=call) for _ in range(3)]
    for process in processes:
        process.start()
    for process in processes:
        process.join(60)
    assert [each.exitcode for each in processes] == [0, 0, 0]
    assert sorted(status for _ in processes for status in statuses.get()) == [200] * 30 + [429] * 30


@pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL has many writers")
@pytest.mark.django_db(transaction=True)
def test_a_read_does_not_wait_for_sqlites_writer(clerk):
    with closing(sqlite3.connect(connection.settings_dict["NAME"])) as importer:
        importer.execute("BEGIN IMMEDIATE")
        assert clerk.send("GET", ME).status_code == 200
    assert connection.cursor().execute("PRAGMA busy_timeout").fetchone() == (60_000,)


def test_a_count_that_cannot_be_written_loses_no_request(clerk, settings, tmp_path):
    settings.HOME = tmp_path / "gone"
    assert clerk.send("GET", ME).status_code == 200


def test_reloading_the_page_makes_no_second_token(coder, client):
    client.force_login(coder)
    client.post("/tokens/", {"name": "laptop"})
    assert (
        "already have a token named laptop" in client.post("/tokens/", {"name": "laptop"}, follow=True).text
    )
    assert coder.tokens.count() == 1
