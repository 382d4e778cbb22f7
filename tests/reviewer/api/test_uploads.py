"""Uploading firms through the API."""

import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from reviewer.api.models import Token
from reviewer.jobs.services import run_job_here
from reviewer.jobs.tasks import run_job
from reviewer.projects.services import create_project
from tests.building import exported
from tests.reviewer.api.calling import error_of

IMPORTS = "/api/v1/projects/toy/imports/"


def bearer(user):
    return {"Authorization": f"Bearer {call_command('api_token', user.username, stdout=io.StringIO())}"}


def table(text="ref;text;code\nnew;apples and pears;\nbad;loans;Z9\n"):
    return {
        "files": SimpleUploadedFile("firms.csv", text.encode("utf-16")),
        "column_firm_id": "ref",
        "period": "2021",
    }


def test_an_upload_is_imported_by_a_job_and_classified_that_night(trained, supervisor, client):
    headers = bearer(supervisor)
    for skip, state in (("false", "failed"), ("true", "done")):
        accepted = client.post(IMPORTS, table() | {"skip_bad_rows": skip}, headers=headers)
        assert (accepted.status_code, accepted.json()["state"]) == (202, "queued")
        run_job(int(accepted.json()["id"]))
        job = client.get(accepted["Location"], headers=headers).json()
        assert (job["state"], "row 3: Z9 is not" in job["error"] + job["result"]) == (state, True)
        assert b"bad,,2021,loans,Z9" in b"".join(
            client.get(f"{accepted['Location']}rejects/", headers=headers).streaming_content
        )
    run_job_here("nightly", project_id=trained.pk)
    assert [exported(trained)[-1][each] for each in ("firm_id", "suggested_code")] == ["new", "A12"]


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("ref,text,code\nbad,loans,Z9\n", "with skip_bad_rows."),
        ("ref,about\nnew,pears\n", "in the field column_text."),
        (
            "ref,text,period\nnew,pears,2019\n",
            "with an empty column_period",
        ),
    ],
)
def test_a_remedy_names_the_apis_own_fields(project, supervisor, client, text, cure):
    headers = bearer(supervisor)
    accepted = client.post(IMPORTS, table(text), headers=headers)
    run_job(int(accepted.json()["id"]))
    error = client.get(accepted["Location"], headers=headers).json()["error"]
    assert (cure in error, "--" in error) == (True, False)


@pytest.mark.parametrize(
    "address", [IMPORTS, "/api/v1/projects/toy/jobs/1/", "/api/v1/projects/toy/jobs/1/rejects/"]
)
def test_only_a_supervisors_live_token_gets_in(project, supervisor, coder, member, client, address):
    revoked = bearer(supervisor)
    assert not Token.objects.filter(digest=revoked["Authorization"].split()[1]).exists()
    call_command("api_token", "supervisor", "--revoke", stdout=io.StringIO())
    outsider = member(
        "outsider", "supervisor", of=create_project(name="other", scheme=project.scheme, level=1)
    )
    client.force_login(supervisor)
    answers = [
        client.post(address, table(), headers=each) for each in ({}, revoked, bearer(coder), bearer(outsider))
    ]
    assert [(each.status_code, each.json()["error"]["code"]) for each in answers] == [
        (401, "not_authenticated"),
        (401, "authentication_failed"),
        (403, "permission_denied"),
        (404, "not_found"),
    ]
    assert not project.jobs.exists()


def test_an_upload_without_a_file_says_so(project, supervisor, client):
    answer = client.post(IMPORTS, {"period": "2021"}, headers=bearer(supervisor))
    assert (answer.status_code, answer.json()) == (
        400,
        {"error": {"code": "refused", "message": "Choose a file first."}},
    )


def test_rows_in_json_are_read_as_a_file_would_be(project, boss):
    rows = b"""{"period": "2021", "column_text": "blurb", "skip_bad_rows": true, "rows": [
        {"firm_id": "007", "name": "Caf\\u00e9\\u0000\\ud800", "blurb": "apples", "code": "A12"},
        {"firm_id": 10.10, "blurb": "loans", "code": null},
        {"firm_id": "bad", "blurb": "loans", "code": "Z9"}]}"""
    accepted = boss.send("POST", "imports/", rows)
    run_job(int(accepted.json()["id"]))
    assert "row 3: Z9 is not" in boss.get(accepted["Location"])["result"]
    assert [(each["firm_id"], each["name"], each["code"]) for each in exported(project)] == [
        ("007", "Café", "A12"),
        ("10.10", "", ""),
    ]
    assert (
        boss.send("GET", f"{accepted['Location']}rejects/", headers={"Accept": "text/csv"}).status_code == 200
    )


def test_a_preview_shows_the_columns_and_keeps_nothing(project, boss, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path
    found = boss.upload("imports/preview/", table()).json()
    assert found["columns"] == {"firm_id": "ref", "text": "text", "code": "code"}
    assert [(each["firm_id"], each["period"]) for each in found["entries"]] == [
        ("new", "2021"),
        ("bad", "2021"),
    ]
    assert (project.jobs.count(), list(tmp_path.rglob("*.csv"))) == (0, [])


@pytest.mark.parametrize(("word", "meant"), [("0", False), ("false", False), ("on", True), ("1", True)])
def test_a_forms_switch_means_what_it_says(project, boss, word, meant):
    boss.upload("imports/", table() | {"skip_bad_rows": word, "unknown": "passed over"})
    assert project.jobs.get().options["skip_bad_rows"] is meant


def test_too_many_files_are_too_large(project, boss, settings):
    settings.DATA_UPLOAD_MAX_NUMBER_FILES = 1
    answer = boss.upload("imports/", {"files": [table()["files"], table()["files"]]})
    assert error_of(answer)[:2] == (413, "too_large")


def test_the_import_route_answers_options(boss):
    answer = boss.send("OPTIONS", "imports/")
    assert (answer.status_code, answer["Allow"]) == (200, "POST, OPTIONS")
