"""A write with a key acts once."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.utils import timezone

from reviewer.api.idempotency import KEPT
from reviewer.api.models import Receipt
from reviewer.policy.changes import set_policy
from reviewer.projects.services import set_role
from tests.reviewer.api.calling import Caller, error_of

pytestmark = pytest.mark.both_databases

KEY = {"Idempotency-Key": "first"}


def set_rate(caller, rate=5):
    return caller.send("PATCH", "policy/", {"production_rate": rate}, headers=KEY)


def times_applied(project):
    return project.events.filter(user__isnull=False).count()


def test_the_same_request_replays_its_answer_even_with_another_token(project, boss):
    first, again = set_rate(boss), set_rate(Caller(boss.user))
    assert (again.status_code, again.content, times_applied(project)) == (200, first.content, 1)
    assert ("Idempotent-Replay" in first, again["Idempotent-Replay"]) == (False, "true")


def test_another_body_or_address_is_refused(project, boss):
    set_rate(boss)
    for answer in (set_rate(boss, 6), boss.send("POST", "queue/unskip/", headers=KEY)):
        assert error_of(answer)[:2] == (422, "key_reused")
    assert times_applied(project) == 1


def test_files_are_compared_by_content(project, boss):
    answers = [
        boss.upload("imports/", {"files": SimpleUploadedFile("firms.csv", content)}, headers=KEY)
        for content in (b"id,text\n1,a", b"id,text\n1,a", b"id,text\n1,b")
    ]
    assert [each.status_code for each in answers] == [202, 202, 422]
    assert (answers[1]["Location"], project.jobs.count()) == (answers[0]["Location"], 1)


def test_a_key_is_its_accounts_own_and_no_way_past_a_lost_role(project, boss, member):
    set_rate(boss)
    assert set_rate(Caller(member("second", "supervisor")), 6).status_code == 200
    set_role(project=project, member=boss.user, role="coder")
    assert set_rate(boss).status_code == 403


def test_a_request_that_fails_after_its_write_leaves_neither_the_write_nor_the_key(
    project, boss, monkeypatch
):
    with monkeypatch.context() as patch:
        patch.setattr(
            "reviewer.api.endpoints.policy.set_policy", lambda **params: (set_policy(**params), 1 / 0)
        )
        assert (set_rate(boss).status_code, times_applied(project)) == (500, 0)
    assert (set_rate(boss).status_code, times_applied(project)) == (200, 1)


def test_a_key_expires(project, boss):
    set_rate(boss)
    Receipt.objects.update(created_at=timezone.now() - KEPT)
    assert (set_rate(boss, 6).status_code, Receipt.objects.count()) == (200, 1)


def test_a_new_members_password_is_not_kept_for_the_replay(project, boss):
    first, again = (boss.send("PUT", "members/new/", {"role": "coder"}, headers=KEY).json() for _ in "12")
    assert again == first | {"password": None}
    assert first["password"] not in Receipt.objects.get().body


@pytest.mark.django_db(transaction=True)
def test_requests_that_arrive_together_act_once(project, supervisor, monkeypatch):
    callers = [Caller(supervisor) for _ in range(4)]
    together = threading.Barrier(len(callers))

    def slowly(**params):
        time.sleep(0.3)
        set_policy(**params)

    def send(caller):
        together.wait()
        try:
            return set_rate(caller)
        finally:
            connection.close()

    monkeypatch.setattr("reviewer.api.endpoints.policy.set_policy", slowly)
    with ThreadPoolExecutor(len(callers)) as pool:
        answers = list(pool.map(send, callers))
    assert {(each.status_code, each.content) for each in answers} == {(200, answers[0].content)}
    assert (times_applied(project), sum("Idempotent-Replay" in each for each in answers)) == (1, 3)
