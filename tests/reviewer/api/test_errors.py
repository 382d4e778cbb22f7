"""Whatever goes wrong, the answer has one shape and names the cause."""

import pytest
from django.db import OperationalError

from tests.reviewer.api.calling import error_of


@pytest.mark.parametrize(
    ("method", "address", "options", "expected"),
    [
        ("GET", "/api/v1/", {}, (404, "not_found")),
        ("POST", "/api/v1/no/such/route", {}, (404, "not_found")),
        ("GET", "jobs/99999999999999999999999/", {}, (404, "not_found")),
        ("GET", "firms/?cursor=", {}, (400, "refused")),
        ("DELETE", "policy/", {}, (405, "method_not_allowed")),
        ("POST", "/api/v1/openapi.json", {}, (405, "method_not_allowed")),
        ("GET", "policy/", {"headers": {"Accept": "text/html"}}, (406, "not_acceptable")),
        ("POST", "classify/", {"body": {"text": "long " * 1000}}, (413, "too_large")),
        (
            "POST",
            "classify/",
            {"body": b"text=a", "content_type": "text/plain"},
            (415, "unsupported_media_type"),
        ),
        ("POST", "classify/", {"body": b'{"text": '}, (400, "parse_error")),
        ("POST", "classify/", {"body": b'{"text": "\xff"}'}, (400, "parse_error")),
        ("POST", "classify/", {"body": b"[" * 3000}, (400, "parse_error")),
        ("PATCH", "policy/", {"body": b'{"score_floor": NaN}'}, (400, "parse_error")),
        ("POST", "imports/", {"body": b"x", "content_type": "multipart/form-data"}, (400, "parse_error")),
    ],
)
def test_an_error_of_http_has_the_shape(boss, settings, method, address, options, expected):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 4000
    assert error_of(boss.send(method, address, **options))[:2] == expected


@pytest.mark.parametrize(
    ("address", "body", "message"),
    [
        ("classify/", {}, "text: This field is required."),
        ("classify/", [], "The body: Invalid data."),
        (
            "policy/preview/",
            {"production_rat": 5},
            "production_rat: There is no such field. The fields are aim,",
        ),
        (
            "policy/preview/",
            {"always_review": ["A", 11]},
            "always_review: Item 1 has the wrong type. Send a string.",
        ),
        ("decisions/", {"filing": "1", "code": 10.10}, "code: Send a string."),
        ("decisions/", {"filing": "1", "seen": {"document": "x"}}, "seen.document: This is not an id"),
        ("imports/", {"rows": [{}, "x"]}, "rows[1]: Expected a dictionary"),
        ("imports/", {"rows": [{"text": ["x"]}]}, "rows[0].text: A cell is"),
        (
            "jobs/",
            {"kind": "nightly", "model": "deepia"},
            "model: This applies only to a job of the kind train.",
        ),
    ],
)
def test_a_bad_field_is_named(boss, address, body, message):
    status, code, said = error_of(boss.send("POST", address, body))
    assert (status, code, said[: len(message)]) == (400, "refused", message)


@pytest.mark.parametrize(
    ("fault", "expected"), [(KeyError, (500, "server_error")), (OperationalError, (503, "unavailable"))]
)
def test_a_fault_is_logged_and_not_shown(boss, monkeypatch, caplog, fault, expected):
    def fail(project):
        raise fault("private detail")

    monkeypatch.setattr("reviewer.api.endpoints.overview.dashboard", fail)
    answer = boss.send("GET", "overview/")
    assert (error_of(answer)[:2], "Retry-After" in answer) == (expected, fault is OperationalError)
    assert ("private detail" in answer.text, "private detail" in caplog.text) == (False, True)


def test_an_address_without_its_last_slash_is_redirected_with_its_method(boss):
    answer = boss.client.post("/api/v1/projects/toy/imports?x=1")
    assert (answer.status_code, answer["Location"]) == (308, "/api/v1/projects/toy/imports/?x=1")
