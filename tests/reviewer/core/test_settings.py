"""The environment's settings, the secret key, and life behind a proxy."""

import re
import runpy
import sys
from pathlib import Path

import pytest
from django.contrib.auth import get_backends
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.test import Client

from reviewer.core.home import secret_key
from tests.building import PASSWORD

ROOT = Path(__file__).resolve().parents[3]
PUBLIC = "https://coding.example.org"
SIGN_ON = {"OIDC_ISSUER": "https://id.example.org", "OIDC_CLIENT_ID": "a", "OIDC_CLIENT_SECRET": "b"}


@pytest.fixture
def configure(settings, monkeypatch):
    """Apply what these variables change in the settings."""

    def read():
        parts = ("accounts/settings.py", "monitoring/settings.py")
        whole = runpy.run_path(ROOT / "reviewer/settings.py")
        return whole | {k: v for part in parts for k, v in runpy.run_path(ROOT / "reviewer" / part).items()}

    def apply(**variables):
        before = read()
        for name, value in variables.items():
            monkeypatch.setenv(f"DEEPIA_{name}", value)
        for name, value in read().items():
            if name.isupper() and value != before[name]:
                setattr(settings, name, value)

    return apply


def test_the_deployment_check_is_clean_with_an_https_address(configure, db, monkeypatch):
    monkeypatch.delenv("DJANGO_ALLOW_ASYNC_UNSAFE")
    configure(URL=PUBLIC)
    call_command("check", "--deploy", "--fail-level", "WARNING")


@pytest.mark.parametrize("host", ["coding.example.org", "127.0.0.1:8000"])
@pytest.mark.parametrize("scheme", [{}, {"X-Forwarded-Proto": "https"}, {"X-Forwarded-Proto": "http"}])
def test_signing_in_works_behind_any_tls_proxy_with_only_the_address_set(configure, coder, host, scheme):
    configure(URL=PUBLIC)
    client = Client(enforce_csrf_checks=True, headers={"Host": host, "Origin": PUBLIC} | scheme)
    page = client.get("/sign-in/")
    assert page["Strict-Transport-Security"].startswith("max-age=")
    fields = {"username": "coder", "password": PASSWORD, "csrfmiddlewaretoken": page.context["csrf_token"]}
    assert (
        client.post("/sign-in/", fields, headers={"Origin": "https://other.example.org"}).status_code == 403
    )
    assert client.post("/sign-in/", fields).cookies["sessionid"]["secure"]


def test_the_server_can_still_be_used_on_loopback_with_an_https_address(configure, coder):
    configure(URL=PUBLIC)
    client = Client(
        enforce_csrf_checks=True, headers={"Host": "localhost:81", "Origin": "http://localhost:81"}
    )
    token = client.get("/sign-in/").context["csrf_token"]
    fields = {"username": "coder", "password": PASSWORD, "csrfmiddlewaretoken": token}
    assert client.post("/sign-in/", fields, headers={"Origin": "http://localhost:82"}).status_code == 403
    assert client.post("/sign-in/", fields).status_code == 302


def test_a_declared_proxys_plain_visitor_is_sent_to_https_but_a_probe_is_not(configure, coder):
    configure(URL=PUBLIC, PROXIES="1")
    plain = Client(headers={"Host": "127.0.0.1:8000", "X-Forwarded-Proto": "http"})
    assert plain.get("/sign-in/?next=/")["Location"] == f"{PUBLIC}/sign-in/?next=/"
    assert plain.get("/sign-in/", headers={"X-Forwarded-Proto": "https, http"}).status_code == 200
    assert plain.get("/healthz").status_code == 200


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"PROXIES": "yes"}, "DEEPIA_PROXIES must be"),
        ({"LOG_FORMAT": "xml"}, "text or json"),
        ({"LOG_LEVEL": "loud"}, "DEEPIA_LOG_LEVEL must be"),
        (SIGN_ON | {"OIDC_CLIENT_SECRET": ""}, "also needs DEEPIA_OIDC_CLIENT_SECRET"),
        (SIGN_ON | {"OIDC_ISSUER": "http://id.example.org"}, "such as https"),
        (SIGN_ON, "single sign-on is not installed"),
    ],
)
def test_a_wrong_setting_is_named(configure, monkeypatch, variables, message):
    monkeypatch.setitem(sys.modules, "mozilla_django_oidc", None)
    with pytest.raises(ImproperlyConfigured, match=message):
        configure(**variables)


def test_three_variables_turn_single_sign_on_on(configure, coder, client):
    pytest.importorskip("mozilla_django_oidc")
    configure(**SIGN_ON, OIDC_NAME="Office ID")
    assert "Continue with Office ID" in client.get("/sign-in/").text
    assert type(get_backends()[-1]).__name__ == "ProviderBackend"


def test_every_setting_is_documented_and_reaches_the_containers():
    source = "".join(path.read_text() for path in ROOT.glob("reviewer/**/settings.py"))
    names = set(re.findall(r'"(DEEPIA_[A-Z_]+)"', source))
    manual, compose = (ROOT / "docs/deployment.md").read_text(), (ROOT / "docker-compose.yml").read_text()
    assert {name for name in names if f"`{name}`" not in manual or f" {name}:" not in compose} == set()


@pytest.fixture
def key_file(tmp_path):
    (tmp_path / "locks").mkdir()
    return tmp_path / "secret_key"


@pytest.mark.parametrize("before", [None, "", "\n"])
def test_a_key_is_made_once_and_for_its_owner_alone(key_file, before):
    if before is not None:
        key_file.write_text(before)
        key_file.chmod(0o666)
    key = secret_key(key_file.parent)
    assert (len(key) >= 50, key_file.stat().st_mode & 0o777) == (True, 0o600)
    assert secret_key(key_file.parent) == key


def test_a_key_with_loose_rights_is_kept_and_made_private(key_file):
    key_file.write_text("the key\n")
    key_file.chmod(0o644)
    assert (secret_key(key_file.parent), key_file.stat().st_mode & 0o777) == ("the key", 0o600)


def test_a_key_that_cannot_be_read_is_named(key_file):
    key_file.mkdir()
    with pytest.raises(ImproperlyConfigured, match="secret_key cannot be used"):
        secret_key(key_file.parent)
