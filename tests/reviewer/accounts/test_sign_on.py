"""Single sign-on, against a provider on loopback."""

import pytest
import requests
from django.contrib.auth import get_user
from django.core.management import call_command
from playwright.sync_api import expect

from reviewer.accounts.models import Identity, User
from tests.building import PASSWORD
from tests.pages import sign_in

pytest.importorskip("mozilla_django_oidc")
from tests.oidc_mock import CLIENT, SECRET, Provider, key_named


@pytest.fixture
def provider(db, settings):
    provider = Provider()
    settings.OIDC_ISSUER = provider.issuer
    settings.OIDC_RP_CLIENT_ID, settings.OIDC_RP_CLIENT_SECRET = CLIENT, SECRET
    settings.AUTHENTICATION_BACKENDS = [
        *settings.AUTHENTICATION_BACKENDS,
        "reviewer.accounts.sso.backend.ProviderBackend",
    ]
    yield provider
    provider.stop()


def way_back(address):
    return requests.get(address, allow_redirects=False).headers["Location"]


def sign_on(client, **query):
    return client.get(way_back(client.get("/sso/", query)["Location"]))


def connect(client):
    return client.get(way_back(client.post("/sso/").context["address"]))


@pytest.mark.parametrize("method", ["client_secret_basic", "client_secret_post"])
def test_a_newcomer_gets_an_account_with_no_role_and_no_password(provider, project, client, method):
    provider.document = {"token_endpoint_auth_methods_supported": [method]}
    assert sign_on(client, next="/projects/")["Location"] == "/projects/"
    user = get_user(client)
    assert (user.username, user.is_superuser, user.has_usable_password()) == ("ada", False, False)
    assert client.get(f"/projects/{project.pk}/firms/").status_code == 404
    assert "You have no password here" in client.get("/password/").text


def test_the_first_to_sign_on_does_not_get_the_first_account(provider, client):
    sign_on(client)
    assert client.get("/welcome/").status_code == client.get("/schemes/").status_code == 403


def test_the_subject_keeps_its_account_when_its_name_changes(provider, client):
    sign_on(client)
    client.logout()
    provider.claims["preferred_username"] = "lovelace"
    sign_on(client)
    assert [get_user(client)] == list(User.objects.filter(username="ada")) == list(User.objects.all())


def test_the_same_name_and_email_take_over_no_account(provider, client):
    User.objects.create_superuser("Ada", "ada@example.org")
    provider.claims |= {"email": "ada@example.org", "email_verified": True}
    sign_on(client)
    assert (get_user(client).username, get_user(client).is_superuser) == ("ada-2", False)


def test_the_same_subject_at_another_issuer_is_someone_else(provider, coder, client):
    Identity.objects.create(user=coder, issuer="https://former.example.org", subject="s-1")
    sign_on(client)
    assert get_user(client).username == "ada"


@pytest.mark.parametrize(
    ("profile", "name", "email"),
    [
        ({"sub": "s-1", "email": "a@example.org", "email_verified": True}, "a@example.org", "a@example.org"),
        ({"sub": "s-1", "email": "a@example.org", "name": "Ada <L>\0"}, "Ada-L", ""),
        ({"sub": "someone else", "preferred_username": "bob"}, "user", ""),
    ],
)
def test_only_the_subjects_own_profile_and_a_verified_email_are_used(provider, client, profile, name, email):
    provider.claims, provider.profile = {"sub": "s-1"}, profile
    sign_on(client)
    assert (get_user(client).username, get_user(client).email) == (name, email)


@pytest.mark.parametrize(
    ("claims", "cause"),
    [
        ({"aud": "another"}, "Audience"),
        ({"aud": [CLIENT, "another"], "azp": "another"}, "another client"),
        ({"iss": "https://other.example.org"}, "issuer"),
        ({"nonce": "another"}, "nonce"),
        ({"nonce": None}, "nonce"),
        ({"exp": 1}, "expired"),
        ({"exp": None}, "exp"),
        ({"sub": None}, "sub"),
        ({"sub": ""}, "who you are"),
    ],
)
def test_a_token_with_a_wrong_claim_is_refused(provider, client, claims, cause):
    provider.claims |= claims
    response = sign_on(client)
    assert (response.status_code, User.objects.count()) == (403, 0)
    assert cause in response.context["cause"]


@pytest.mark.parametrize("fault", ["another key", "an unknown key", "the client's secret", "no signature"])
def test_a_token_that_the_provider_did_not_sign_is_refused(provider, client, fault):
    provider.key, provider.algorithm, provider.key_id = {
        "another key": (key_named("other"), "RS256", "one"),
        "an unknown key": (key_named("other"), "RS256", "two"),
        "the client's secret": (SECRET, "HS256", "one"),
        "no signature": (None, "none", "one"),
    }[fault]
    response = sign_on(client)
    assert (response.status_code, User.objects.count()) == (403, 0)
    assert "token was refused" in response.text


def test_an_answer_works_once_and_only_with_its_state(provider, client):
    back = way_back(client.get("/sso/")["Location"])
    assert "not started in this browser" in type(client)().get(back).text
    assert "not started in this browser" in client.get(back + "x").text
    assert [client.get(back).status_code for _ in range(2)] == [302, 403]


def test_a_code_from_another_sign_in_fails_its_proof(provider, client):
    code = way_back(type(client)().get("/sso/")["Location"]).partition("&")[0]
    state = way_back(client.get("/sso/")["Location"]).partition("&")[2]
    assert "status 400" in client.get(f"{code}&{state}").text


def test_the_providers_refusal_is_shown_and_signs_nobody_out(provider, coder, client):
    client.force_login(coder)
    back = way_back(client.get("/sso/")["Location"])
    assert "access_denied" in client.get(f"{back}&error=access_denied").text
    assert get_user(client) == coder


def test_a_deactivated_account_loses_its_session_and_cannot_sign_on(provider, client):
    sign_on(client)
    call_command("deactivate", "ada")
    assert client.get("/projects/").status_code == 302
    assert "deactivated" in sign_on(client).text
    call_command("deactivate", "ada", "--undo")
    sign_on(client)
    assert client.get("/projects/").status_code == 200


def test_sign_on_leads_to_no_other_site(provider, client):
    assert sign_on(client, next="https://other.example.org/")["Location"] == "/"


def test_the_way_back_is_the_public_address_whatever_host_the_proxy_sends(provider, client, settings):
    settings.PUBLIC_URL = "https://coding.example.org"
    back = way_back(client.get("/sso/")["Location"])
    assert back.startswith("https://coding.example.org/sso/callback/?")
    assert client.get(back).status_code == 302


@pytest.mark.parametrize(
    ("document", "cause"),
    [({"issuer": "other"}, "must be exactly that"), ({"jwks_uri": "unset://"}, "no https address")],
)
def test_a_provider_that_describes_itself_wrongly_is_not_used(provider, client, document, cause):
    provider.document = document
    assert cause in client.get("/sso/").text


def test_passwords_work_while_the_provider_is_down(provider, coder, client):
    provider.stop()
    assert client.get("/sso/").status_code == 502
    assert client.post("/sign-in/?code=a&state=b", {"username": "coder", "password": "x"}).status_code == 200
    assert client.post("/sign-in/", {"username": "coder", "password": PASSWORD}).status_code == 302


def test_only_a_form_connects_an_account(provider, coder, client):
    assert client.post("/sso/").status_code == 403
    client.force_login(coder)
    sign_on(client)
    assert not coder.identities.exists()


def test_connecting_takes_a_sign_on_from_an_empty_account_only(provider, coder, supervisor, client):
    sign_on(client)
    client.force_login(coder)
    connect(client)
    client.force_login(supervisor)
    assert "already belongs to the account coder" in connect(client).text
    assert Identity.objects.get().user == coder


@pytest.mark.browser
def test_a_coder_connects_and_then_signs_on_under_the_content_policy(live_server, provider, coder, new_page):
    page = sign_in(new_page(), live_server.url, "coder")
    page.get_by_role("link", name="Account").click()
    page.get_by_role("button", name="Connect single sign-on").click()
    expect(page.locator("main")).to_contain_text("You can now sign in with")
    page.get_by_role("button", name="Sign out").click()
    page.get_by_role("link", name="Continue with single sign-on").click()
    expect(page.get_by_role("link", name="Account")).to_have_text("Account: coder")
