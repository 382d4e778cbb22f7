"""The OpenAPI document, and every operation in it under values that break careless code."""

import io
import json

import pytest
from django.core.management import call_command

from reviewer.api.openapi import openapi_document
from tests.reviewer.api.rows import arguments_for, real_rows, undone

AWKWARD_JSON = ['"a\\u0000"', '"\\ud800"', '["\\u0000\\ud800"]', f'"{10**30}"', str(10**400), "1e999", "null"]
AWKWARD_TEXT = ["a%00", "%ED%A0%80", str(10**30)]


def operations():
    for path, methods in openapi_document()["paths"].items():
        for method, operation in methods.items():
            yield path, method.upper(), operation


def real_arguments(path, operation, rows):
    names = [each["name"] for each in operation.get("parameters", []) if each["in"] == "path"]
    return arguments_for("api_installation_job" if path.startswith("/api/v1/jobs/") else "", names, rows)


def test_the_document_is_valid_and_made_without_a_warning(client):
    made = io.StringIO()
    call_command("spectacular", "--validate", "--fail-on-warn", "--format", "openapi-json", stdout=made)
    assert client.get("/api/v1/openapi.json").json() == json.loads(made.getvalue())
    assert all(
        operation["summary"] and operation["security"] == [{"token": []}] for *_, operation in operations()
    )


def test_codes_and_ids_are_strings():
    types = {
        json.dumps(field["type"])
        for schema in openapi_document()["components"]["schemas"].values()
        for name, field in schema["properties"].items()
        if name in ("id", "code", "number") or name.endswith(("_id", "_code", "_version"))
    }
    assert types == {'"string"', '["string", "null"]'}


@pytest.mark.both_databases
def test_no_awkward_value_in_any_place_is_a_server_error(trained, admin):
    rows, schemas = real_rows(trained, admin.user), openapi_document()["components"]["schemas"]
    sound = {
        "name": "x",
        "scheme": "toy",
        "level": 1,
        "rows": [{"firm_id": "x", "text": "x"}],
        "text": "x",
        "kind": "train",
        "filing": str(rows["filing_id"]),
        "filings": [],
        "role": "coder",
        "code": "A11",
    }
    # Paging, and a body that two operations take, are read by the same code.
    statuses, tried = set(), set()
    for path, method, operation in operations():
        real = real_arguments(path, operation, rows)
        address, requests = path.format(**real), []
        for parameter in operation.get("parameters", []):
            name = parameter["name"]
            if parameter["in"] == "path" and name != "project":
                requests += [(path.format(**real | {name: each}), None) for each in AWKWARD_TEXT]
            elif parameter["in"] == "query" and name not in tried:
                tried |= {name} & {"cursor", "limit"}
                requests += [(f"{address}?q=a&{name}={each}", None) for each in AWKWARD_TEXT]
        body = operation.get("requestBody", {}).get("content", {}).get("application/json")
        if body and body["schema"]["$ref"] not in tried:
            tried.add(body["schema"]["$ref"])
            schema = schemas[body["schema"]["$ref"].rpartition("/")[2]]
            needed = {name: sound[name] for name in schema.get("required", [])}
            for name in [*schema["properties"], "\ud800"]:
                template = json.dumps(needed | {name: "VALUE"})
                requests += [(address, template.replace('"VALUE"', each).encode()) for each in AWKWARD_JSON]
        for each, content in requests:
            with undone():
                answer = admin.send(method, each, content)
            assert answer.status_code < 500, (method, each, content)
            statuses.add(answer.status_code)
    statuses |= {admin.send("GET", f"/api/v1/projects/{each}/").status_code for each in AWKWARD_TEXT}
    assert statuses == {200, 201, 202, 400, 404}
