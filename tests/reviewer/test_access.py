"""Every route, as each kind of visitor. A route that is not listed here fails the first test."""

import uuid

import pytest
from django.urls import URLResolver, get_resolver, reverse

from reviewer.firms.projects import create_project
from tests.building import batch_with_scores, filing_of

WHO_MAY = {
    "anyone": "sign_in sign_out first_account",
    "signed in": "home projects password",
    "coder": "workbench next_card decide renew release unskip hits option branch scheme describe firms firm recent",
    "supervisor": "overview jobs classify dismiss policy data upload rejects run_nightly export versions train "
    "make_live suspects movement period people log",
    "administrator": "schemes new_project",
    "a token, as test_api.py checks": "api_imports api_job api_rejects",
}


def routes(patterns=None, parameters=()):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        own = (*parameters, *each.pattern.converters)
        yield from routes(each.url_patterns, own) if isinstance(each, URLResolver) else [(each.name, own)]


def test_every_route_has_a_stated_audience():
    assert sorted(name for name, _ in routes()) == sorted(" ".join(WHO_MAY.values()).split())


@pytest.mark.parametrize("visitor", ["anonymous", "outsider", "coder", "supervisor"])
def test_a_route_turns_away_everyone_else(project, member, client, visitor):
    if visitor == "outsider":
        client.force_login(
            member(visitor, "supervisor", of=create_project(name="other", scheme=project.scheme, level=1))
        )
    elif visitor != "anonymous":
        client.force_login(member(visitor, visitor))
    refusals = {
        "anonymous": dict.fromkeys(["signed in", "coder", "supervisor", "administrator"], 401),
        "outsider": {"coder": 404, "supervisor": 404, "administrator": 403},
        "coder": {"supervisor": 403, "administrator": 403},
        "supervisor": {"administrator": 403},
    }[visitor]
    given = {"project_id": project.pk, "key": uuid.uuid4(), "scheme_id": project.scheme_id}
    for audience, names in WHO_MAY.items():
        for name in names.split() if audience != "anyone" and "token" not in audience else ():
            address = reverse(name, kwargs={each: given.get(each, 1) for each in dict(routes())[name]})
            answers = {
                send(address, headers={"HX-Request": "true"}).status_code
                for send in (client.get, client.post)
            } - {405}
            if audience in refusals:
                assert answers == {refusals[audience]}, name
            else:
                assert 403 not in answers, name


def test_one_projects_rows_cannot_be_reached_through_another(trained, member, client):
    batch_with_scores(trained, {"a": 0.1})
    other = create_project(name="other", scheme=trained.scheme, level=3)
    user, filing, base = (
        member("boss", "supervisor", of=other),
        filing_of(trained, "a"),
        f"/projects/{other.pk}",
    )
    client.force_login(user)
    answer = {"key": uuid.uuid4(), "coder": user.pk, "filing": filing.pk, "outcome": "code", "code": "C"}
    responses = [
        client.get(f"{base}/firms/{filing.firm_id}/"),
        client.get(f"{base}/queue/tree/", {"filing": filing.pk}),
        client.post(f"{base}/queue/next/", {"filing": filing.pk}),
        client.post(f"{base}/supervise/periods/{filing.period_id}/"),
        client.post(f"{base}/supervise/models/1/release/"),
        client.post(f"{base}/queue/decide/", answer),
    ]
    assert [each.status_code for each in responses] == [404] * 5 + [400]
    assert client.post(f"{base}/queue/renew/", {"have": filing.pk}).json()["lost"] == [filing.pk]
    assert (filing_of(trained, "a").status, filing_of(trained, "a").held_by) == ("queued", None)


def test_the_first_account_needs_the_servers_key(db, client):
    fields = {"username": "x", "password1": "a long password", "password2": "a long password"}
    assert client.post("/welcome/?key=guess", fields).status_code == 403
