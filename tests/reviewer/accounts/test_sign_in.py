"""Wrong passwords, and the first account."""

from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.core.management import CommandError, call_command
from django.db.models import F
from hypothesis import given
from hypothesis import strategies as st

from reviewer.accounts import throttle
from reviewer.accounts.first_run import first_run_path
from reviewer.accounts.models import User
from reviewer.accounts.proxy import visitor_address
from tests.building import PASSWORD

HERE, THERE = "192.0.2.1", "192.0.2.2"


@pytest.fixture
def attempt(client, coder, settings):
    settings.PROXIES = 1

    def send(password=PASSWORD, chain=HERE, name="coder"):
        client.logout()
        fields = {"username": name, "password": password}
        return client.post("/sign-in/", fields, headers={"X-Forwarded-For": chain})

    return send


def lock(attempt, **options):
    assert [attempt("wrong", **options).status_code for _ in range(5)] == [200] * 4 + [429]


def pass_minutes(minutes):
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=minutes))


def test_five_wrong_passwords_lock_that_name_at_that_address_only(attempt, supervisor):
    lock(attempt)
    assert attempt().status_code == 429
    assert attempt(chain=THERE).status_code == attempt(name="supervisor").status_code == 302
    assert attempt().status_code == 429


def test_a_lock_ends_on_time_however_often_it_is_tried(attempt):
    lock(attempt)
    pass_minutes(14)
    locked = attempt("wrong")
    assert "Try again in 1 minute," in locked.text
    assert 0 < int(locked["Retry-After"]) <= 60
    pass_minutes(1)
    assert attempt().status_code == 302


def test_a_right_password_clears_the_count(attempt):
    attempt("wrong")
    attempt()
    lock(attempt)


def test_the_old_password_is_no_easier_to_guess_when_changing_it(attempt, client):
    def change(old):
        fields = {
            "old_password": old,
            "new_password1": "a new one, and long",
            "new_password2": "a new one, and long",
        }
        return client.post("/password/", fields, headers={"X-Forwarded-For": HERE})

    attempt()
    lock(change)
    assert change(PASSWORD).status_code == 429
    pass_minutes(15)
    assert change(PASSWORD).status_code == attempt("a new one, and long").status_code == 302


def test_a_name_without_an_account_is_locked_alike(attempt):
    lock(attempt, name="nobody")


@pytest.mark.parametrize("arguments", [["coder"], ["--all"]])
def test_an_administrator_can_unlock(attempt, arguments):
    lock(attempt)
    assert call_command("unlock", *arguments) == "Unlocked. Cleared 5 wrong passwords."
    assert attempt().status_code == 302


@pytest.mark.parametrize("command", ["unlock", "deactivate"])
def test_a_mistyped_name_is_pointed_out(coder, command):
    with pytest.raises(CommandError, match="no account named Coder"):
        call_command(command, "Coder")


def test_a_forged_address_or_another_spelling_escapes_no_lock(attempt):
    lock(attempt)
    assert attempt(chain=f"{THERE}, {HERE}").status_code == 429
    assert attempt(name=" ｃoder ").status_code == 429


def test_with_no_proxy_the_forwarded_address_is_ignored(attempt, settings):
    settings.PROXIES = 0
    lock(attempt)
    assert attempt(chain=THERE).status_code == 429


def test_an_ipv6_subscriber_is_one_address(attempt):
    lock(attempt, chain="2001:db8::1")
    assert [attempt(chain=each).status_code for each in ("2001:db8::2", "2001:db8:0:1::1")] == [429, 302]


@pytest.mark.parametrize(("address", "status"), [("192.88.99.1", 429), ("10.0.0.1", 302)])
def test_a_public_address_that_tries_many_names_is_locked_for_all(attempt, monkeypatch, address, status):
    monkeypatch.setattr(throttle, "FAILURES_FOR_ALL_NAMES", 3)
    for name in "abc":
        attempt("wrong", address, name)
    assert attempt(chain=address).status_code == status


def test_a_wrong_password_is_not_stored(attempt):
    attempt("almost right")
    assert "almost right" not in str(AccessAttempt.objects.values().get())


@pytest.mark.parametrize("name", ["", "a\0b", "x" * 5000], ids=["empty", "null", "long"])
def test_an_impossible_name_is_only_a_failed_sign_in(attempt, name):
    assert attempt(name=name, chain="not an address").status_code == 200


@given(st.text("1.:,[] x"), st.ip_addresses(), st.integers(1, 3), st.booleans())
def test_nothing_that_a_visitor_sends_changes_their_address(forged, address, proxies, with_port):
    entry = f"{address}:4711" if address.version == 4 else f"[{address}]:4711"
    chain = ", ".join([forged, entry if with_port else str(address), *["10.0.0.1"] * (proxies - 1)])
    assert visitor_address(chain, proxies) == str(address)


def test_the_first_accounts_link_works_once(db, client):
    for name in ("first", "second"):
        client.post(first_run_path(), {"username": name, "password1": PASSWORD, "password2": PASSWORD})
    assert list(User.objects.values_list("username", "is_superuser")) == [("first", True)]
    assert client.get("/schemes/").status_code == 200


def test_another_installations_link_makes_no_account(db, client, settings):
    link = first_run_path()
    settings.SECRET_KEY = "another"
    assert client.get(link).status_code == 403


def test_deactivating_the_administrator_does_not_revive_the_link(db, client):
    User.objects.create_superuser("boss")
    call_command("deactivate", "boss")
    assert client.get(first_run_path()).status_code == 302


def test_single_sign_on_is_absent_until_it_is_set_up(coder, client):
    assert client.get("/sso/").status_code == client.get("/sso/callback/").status_code == 404
    assert "/sso/" not in client.get("/sign-in/").text
