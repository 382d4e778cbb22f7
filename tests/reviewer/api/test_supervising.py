"""What administrators and supervisors do, through the API."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from reviewer.accounts.models import User
from reviewer.jobs.models import Job
from reviewer.jobs.runner import do_part
from reviewer.jobs.tasks import run_job
from reviewer.projects.models import Event
from reviewer.quality.models import AlarmKind
from tests.building import answer, batch_with_scores, falling_scores, firms_with, import_rows, toy_rows
from tests.reviewer.api.calling import error_of

pytestmark = pytest.mark.both_databases

FIELDS = ("firm_id", "name", "period", "text", "code")


def file_of(text):
    return SimpleUploadedFile("table.csv", text.encode())


def test_schemes_are_loaded_by_name_or_from_files_and_joined_by_a_concordance(admin):
    assert admin.post("/api/v1/schemes/", name="gics2018")["levels"] == 4
    for name, codes in (("own/1", "1,Farms,\n11,Bees,1"), ("own2", "7,Land,\n71,Hives,7")):
        loaded = admin.upload(
            "/api/v1/schemes/", {"name": name, "files": file_of(f"code,title,parent\n{codes}")}
        )
        assert admin.get(loaded["Location"])["name"] == name
    assert admin.get("/api/v1/schemes/own/1/industries/11/")["title"] == "Bees"
    joined = admin.upload(
        "/api/v1/concordances/", {"old": "own/1", "new": "own2", "files": file_of("old,new\n11,71")}
    )
    assert "1 pair" in joined.json()["summary"]
    assert [each["name"] for each in admin.every("/api/v1/schemes/", limit=1)] == [
        "gics2018",
        "own/1",
        "own2",
    ]


def test_a_download_is_left_to_a_worker(admin):
    started = admin.send("POST", "/api/v1/scheme-downloads/", {"name": "naics2022"})
    assert [admin.get(started["Location"])] == admin.every("/api/v1/jobs/", state="queued")
    assert Job.objects.get().options == {"name": "naics2022"}


def test_a_new_project_is_trained_classified_and_closed(project, admin):
    made = admin.send(
        "POST", "/api/v1/projects/", {"name": "new one", "scheme": "toy", "level": 3, "production_rate": 0}
    )
    base = made["Location"]
    rows = toy_rows(35, "2020/21", coded=True) + toy_rows(3, "2021/22", coded=False, prefix="n")
    jobs = [admin.post(f"{base}imports/", rows=[dict(zip(FIELDS, row, strict=True)) for row in rows])]
    jobs += [admin.post(f"{base}jobs/", kind=kind) for kind in ("train", "classify", "nightly")]
    for job in jobs:
        run_job(int(job["id"]))
        for part in Job.objects.get(pk=job["id"]).parts.all():
            do_part(part.pk)
            run_job(int(job["id"]))
    assert [(each["kind"], each["state"]) for each in admin.every(f"{base}jobs/", limit=3)] == [
        (kind, "done") for kind in ("nightly", "classify", "train", "import")
    ]
    (batch,) = admin.every(f"{base}batches/")
    assert admin.get(f"{base}batches/{batch['id']}/") == batch | {
        "size": 3,
        "accepted": 0,
        "model_version": "1",
    }
    assert [each["period"] for each in admin.get(f"{base}movement/", code="C")["periods"]] == ["2020/21"]
    report = admin.get(f"{base}periods/2021/22/")
    assert (report["counts"]["queued"], report["closes_with"], report["scored_by"]) == (3, ["2020/21"], ["1"])
    closing = admin.post(f"{base}periods/2021/22/close/")
    assert ("3 unfinished firms" in closing["summary"], closing["job"]["kind"]) == (True, "train")
    assert [bool(each["closed_at"]) for each in admin.every(f"{base}periods/", limit=1)] == [True, True]


def test_a_policy_does_what_its_preview_said(trained, boss):
    batch_with_scores(trained, falling_scores(200))
    before = boss.get("policy/")
    foreseen = boss.post("policy/preview/", production_rate=12.5)["accepted"]
    assert (foreseen, boss.get("policy/")) == (25, before)
    assert boss.send("PATCH", "policy/", {"production_rate": 12.5}).json() == before | {
        "production_rate": 12.5
    }
    assert len(firms_with(trained, "auto_accepted")) == 25
    overview = boss.get("overview/")
    assert (overview["reached"]["rate"], overview["backlog"]["firms"], overview["live_version"]) == (
        0.125,
        175,
        "1",
    )
    assert "give a target" in error_of(boss.send("PATCH", "policy/", {"aim": "accuracy"}))[2]


def test_a_version_is_released_and_names_the_codes_that_it_doubts(trained, boss):
    version = trained.model_versions.get()
    firm = trained.firms.exclude(pk__in=version.held_out.values("firm")).exclude(
        filings__assignment__industry__code="C"
    )[0]
    version.held_out.create(firm=firm, industry_id=trained.scheme.industry_ids["C"], score=1, correct=False)
    doubted = boss.get("likely-errors/")["results"][0]
    assert (doubted["firm_id"], doubted["suggested"]) == (firm.identifier, {"code": "C", "title": "Banking"})
    released = boss.post("models/1/release/", trusted=True)
    assert (
        [released]
        == boss.every("models/")
        == [boss.get("models/1/") | {"live": True, "may_auto_accept": True}]
    )
    assert version.promotions.last().user == boss.user


def test_members_are_added_changed_and_removed_but_not_by_themselves(project, boss):
    added = boss.send("PUT", "members/new/", {"role": "coder"}).json()
    assert User.objects.get(username="new").check_password(added["password"])
    assert boss.send("PUT", "members/new/", {"role": "supervisor"}).json()["password"] is None
    assert [each["role"] for each in boss.every("members/")] == ["supervisor", "supervisor"]
    answers = [boss.send("DELETE", f"members/{name}/").status_code for name in ("new", "new", "supervisor")]
    assert answers == [204, 404, 400]


def test_a_dismissed_alarm_leaves_the_list(project, boss):
    alarm = project.alarms.create(kind=AlarmKind.MIX, text="More banks.")
    assert [each["id"] for each in boss.every("alarms/")] == [str(alarm.pk)]
    dismissed = boss.post(f"alarms/{alarm.pk}/dismiss/")
    assert dismissed["cleared_by"] == "supervisor"
    assert (boss.every("alarms/"), boss.every("alarms/", with_cleared="true")) == ([], [dismissed])


def test_the_log_pages_through_lines_that_share_a_time(trained, coder, boss):
    batch_with_scores(trained, {"a": 0.1, "b": 0.1, "c": 0.1})
    for firm in "abc":
        at = answer(trained, coder, firm, "C", note=f"same {firm}").created_at
        Event.objects.bulk_create(
            Event(project=trained, text=f"same {firm}{n}", created_at=at) for n in range(3)
        )
    lines = boss.every("log/", q="same", limit=2)
    assert lines == boss.get("log/", q="same")["results"]
    assert (len(lines), lines[3]["decision"]["note"]) == (12, "same c")
    assert boss.get("overview/")["confused"] == [{"model": "A11 Grain", "person": "C Banking", "firms": 3}]
    assert [(each["username"], each["firms"]) for each in boss.get("agreement/")["coders"]] == [("coder", 3)]


def test_the_export_is_the_pages(project, boss, client):
    import_rows(project, toy_rows(3, "2020", coded=True) + toy_rows(2, "2021", coded=False))
    client.force_login(boss.user)
    for query, lines in (({}, 6), ({"format": "jsonl", "period": "2021", "with_text": "true"}, 2)):
        content = boss.download("export/", **query)
        assert content == client.get(f"/projects/{project.pk}/supervise/export/", query).getvalue()
        assert content.count(b"\n") == lines
    assert boss.download("export/", format="xlsx").startswith(b"PK")


def test_a_scheme_file_of_blank_cells_is_refused(admin):
    answer = admin.upload("/api/v1/schemes/", {"name": "own", "files": file_of("\u200b\t\x0c\n")})
    assert "holds no table" in error_of(answer)[2]
