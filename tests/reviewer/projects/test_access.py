"""Every route with every method, as each kind of visitor. A route that is not listed here fails the first test."""

import re
import uuid

import pytest
from django.db import connection
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse
from rest_framework.response import Response
from rest_framework.test import APIRequestFactory
from rest_framework.views import APIView

from reviewer.accounts.models import User
from reviewer.api.tokens import create_token
from reviewer.projects.services import create_project, set_role
from reviewer.schemes.services import store_scheme
from tests import toy
from tests.building import filing_of
from tests.reviewer.api.calling import Caller
from tests.reviewer.api.rows import arguments_for, real_rows, undone

METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")
# A route's name, or NAME:METHOD where one method has a narrower audience. Names in api_ take a token.
WHO_MAY = {
    "anyone": "sign_in sign_out first_account sso_start sso_callback health ready api_openapi api_docs api_unknown",
    "signed in": "home projects password tokens api_account api_projects api_schemes",
    "coder": """
        workbench next_card decide renew release unskip hits option branch scheme describe firms firm recent propose
        api_index api_index_entries api_proposals api_listed_entries api_index_search
        api_project api_scheme api_industries api_industry api_search api_firms api_firm api_classify
        api_branches api_queue api_lease api_renew api_release api_unskip api_decisions api_undo api_periods""",
    "supervisor": """
        overview jobs classify dismiss policy data upload rejects run_nightly export versions train
        make_live likely_errors movement period people log evaluations evaluation_jobs stop_evaluations evaluation
        index api_index:PATCH api_index_entries:POST api_index_entry
        second_opinion requests_file api_second_opinion api_opinion_requests api_opinion_answers api_opinion_ranking
        api_evaluations api_stop_evaluations api_evaluation api_report
        api_imports api_import_preview api_rejects api_export api_jobs api_job api_batches api_batch
        api_policy api_preview api_versions api_version api_make_live api_suspects api_movement api_period
        api_close api_members api_member api_agreement api_overview api_alarms api_dismiss api_log""",
    "administrator": """
        schemes new_project metrics api_projects:POST api_schemes:POST api_scheme_downloads api_concordances
        api_installation_jobs api_installation_job""",
}
AUDIENCE = {name: audience for audience, names in WHO_MAY.items() for name in names.split()}
REFUSALS = {
    "anonymous": dict.fromkeys(["signed in", "coder", "supervisor", "administrator"], 401),
    "outsider": {"coder": 404, "supervisor": 404, "administrator": 403},
    "coder": {"supervisor": 403, "administrator": 403},
    "supervisor": {"administrator": 403},
    "administrator": {},
}
# Parameters that do not name a row of one project.
SHARED = {"project", "project_id", "scheme", "scheme_id", "code"}
WRITE = re.compile(r'(INSERT INTO|UPDATE|DELETE FROM) "(?!api_token")')


def routes(patterns=None, parameters=()):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        own = (*parameters, *each.pattern.regex.groupindex)
        yield from routes(each.url_patterns, own) if isinstance(each, URLResolver) else [(each.name, own)]


def guarded_routes():
    return [(name, parameters) for name, parameters in routes() if AUDIENCE[name] != "anyone"]


class Visitor:
    """Shows pages a session and the API a token."""

    def __init__(self, user):
        self.browser, self.program = Client(headers={"HX-Request": "true"}), Client()
        if user:
            self.browser.force_login(user)
            self.program = Caller(user).client

    def send(self, method, name, arguments, client=None):
        """The status, and whether the request wrote anything."""
        client = client or (self.program if name.startswith("api_") else self.browser)
        address = reverse(name, kwargs=arguments)
        statements = []

        def record(execute, sql, *rest):
            statements.append(sql)
            return execute(sql, *rest)

        with undone(), connection.execute_wrapper(record):
            status = client.generic(method, address, query_params={"code": "A11", "q": "a"}).status_code
        return status, any(map(WRITE.match, statements))


def test_every_route_has_a_stated_audience():
    stated = [name for name in " ".join(WHO_MAY.values()).split() if ":" not in name]
    assert sorted(str(name) for name, _ in routes()) == sorted(stated)


@pytest.mark.parametrize("who", REFUSALS)
def test_a_route_lets_in_its_audience_and_nobody_else(trained, member, who):
    if who == "outsider":
        scheme = store_scheme(name="other", tree=toy.TREE)
        user = member(who, "supervisor", of=create_project(name="other", scheme=scheme, level=1))
    elif who == "administrator":
        user = User.objects.create_superuser(who)
    else:
        user = None if who == "anonymous" else member(who, who)
    colleague = member("colleague")
    rows = real_rows(trained, user if user and who != "outsider" else colleague) | {"username": "colleague"}
    visitor, wrong = Visitor(user), {}
    for name, parameters in guarded_routes():
        if who == "administrator" and AUDIENCE[name] in ("coder", "supervisor"):
            continue
        arguments = arguments_for(name, parameters, rows)
        answers = {method: visitor.send(method, name, arguments) for method in METHODS}
        assert {status for status, _ in answers.values()} != {405}, name
        for method, (status, wrote) in answers.items():
            refusal = REFUSALS[who].get(AUDIENCE.get(f"{name}:{method}", AUDIENCE[name]))
            # The workbench's answers name their coder, and these requests have no body.
            let_in = status < 500 and status not in (403, 404, 429) and (status != 401 or name == "decide")
            if not (status in (refusal, 405) and not wrote if refusal else let_in):
                wrong[name, method] = status
    assert wrong == {}


def test_a_session_opens_no_endpoint_and_a_token_no_page(trained):
    user = User.objects.create_superuser("admin")
    rows, visitor = real_rows(trained, user), Visitor(user)
    visitor.program.defaults["HTTP_HX_REQUEST"] = "true"
    for name, parameters in guarded_routes():
        other = visitor.browser if name.startswith("api_") else visitor.program
        assert visitor.send("GET", name, arguments_for(name, parameters, rows), other)[0] == 401, name


def test_an_endpoint_that_states_no_audience_is_closed_even_to_administrators(db):
    class Forgetful(APIView):
        def get(self, request):
            return Response("secret")

    token = create_token(user=User.objects.create_superuser("admin"))
    answer = Forgetful.as_view()(APIRequestFactory().get("/", headers={"Authorization": f"Bearer {token}"}))
    assert (answer.status_code, "states no audience" in answer.text) == (403, True)


@pytest.fixture
def neighbours(trained, member):
    """Someone who supervises two projects, the rows of the first, and the second's name and id in their place."""
    other = create_project(name="other", scheme=trained.scheme, level=3)
    user = member("boss", "supervisor", of=other)
    set_role(project=trained, member=user, role="supervisor")
    rows = real_rows(trained, user) | {"username": member("colleague").username}
    return user, rows | {"project": "other", "project_id": other.pk}


def test_one_projects_rows_cannot_be_named_in_anothers_address(neighbours):
    user, rows = neighbours
    visitor = Visitor(user)
    named = [(name, each) for name, each in guarded_routes() if set(each) - SHARED and set(each) & SHARED]
    for name, parameters in named:
        # An upload's page reads its files, and a PUT would add the account to the second project.
        methods = ["GET"] if name == "upload" else ["GET", "POST", "DELETE"]
        answers = {visitor.send(each, name, arguments_for(name, parameters, rows)) for each in methods}
        assert answers - {(405, False)} == {(422 if name == "upload" else 404, False)}, name
    assert len(named) > 15


def test_one_projects_filing_cannot_be_named_in_a_request_to_another(trained, neighbours, client):
    user, rows = neighbours
    filing, pages, api = str(rows["filing_id"]), f"/projects/{rows['project_id']}", "/api/v1/projects/other"
    caller, answer = Caller(user), {"filing": filing, "outcome": "code", "code": "C"}
    client.force_login(user)
    responses = [
        client.get(f"{pages}/queue/tree/", {"filing": filing}),
        client.post(f"{pages}/queue/next/", {"filing": filing}),
        caller.send("POST", f"{api}/queue/lease/", {"filing": filing}),
        client.post(f"{pages}/queue/decide/", answer | {"key": uuid.uuid4(), "coder": user.pk}),
        caller.send("POST", f"{api}/decisions/", answer),
    ]
    assert [each.status_code for each in responses] == [404, 404, 404, 400, 400]
    assert client.post(f"{pages}/queue/renew/", {"have": filing}).json()["lost"] == [int(filing)]
    assert caller.post(f"{api}/queue/renew/", filings=[filing])["lost"] == [filing]
    assert (filing_of(trained, "a").status, filing_of(trained, "a").held_by) == ("queued", None)
    for rest in ("firms", "decisions", "jobs", "batches", "models", "periods", "alarms"):
        assert caller.every(f"{api}/{rest}/") == []


def test_the_first_account_needs_the_servers_key(db, client):
    fields = {"username": "x", "password1": "a long password", "password2": "a long password"}
    assert client.post("/welcome/?key=guess", fields).status_code == 403
