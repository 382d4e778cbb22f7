"""Uploading firms through the API."""

import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from reviewer.api.models import Token
from reviewer.firms.projects import create_project
from reviewer.jobs.services import run_job_here
from reviewer.jobs.tasks import run_job
from tests.building import exported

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
