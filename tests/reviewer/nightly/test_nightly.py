"""The inbox, the EDGAR feed, filings in an import, and the schedule."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from itertools import pairwise

import pytest
from django.db import connection
from django.utils import timezone

from reviewer.core.errors import Refusal
from reviewer.edgar import client as edgar_client
from reviewer.edgar.feed import subscribe
from reviewer.edgar.index import index_path, parse_index
from reviewer.edgar.models import Feed
from reviewer.firms.importing.service import import_firms
from reviewer.jobs.services import run_job_here, start_due_jobs
from reviewer.policy.changes import set_policy
from reviewer.projects.services import create_project
from reviewer.schemes.services import scheme_named
from tests.building import classify, exported, filing_of, firms_with, import_rows, write_table
from tests.edgar_mock import serve_archive, submission

BANK = "We take deposits and make loans and mortgages through our savings branches"
CONTACT = "Example Registry coding@example.org"
DAY = date.today() - timedelta(days=date.today().weekday() + 7)


def nightly(project):
    return run_job_here("nightly", project_id=project.pk).result


@pytest.fixture
def inbox(trained):
    trained.inbox.mkdir(parents=True, exist_ok=True)
    yield trained.inbox
    shutil.rmtree(trained.inbox)


@pytest.fixture
def edgar(trained, settings, monkeypatch):
    monkeypatch.setattr(edgar_client, "RETRY_WAITS", (0.01, 0.01))
    monkeypatch.setattr(edgar_client, "GAP_SECONDS", 0)
    with serve_archive() as archive:
        settings.EDGAR_URL = archive.url
        subscribe(project=trained, contact=CONTACT, since=DAY)
        archive.publish(
            DAY, [("S-1", 1, submission(1, BANK)), ("8-K", 2, b""), ("S-1", 3, submission(3, BANK))]
        )
        yield archive


def registrants(project):
    return [
        int(firm)
        for firm in project.firms.filter(identifier__startswith="0")
        .order_by("pk")
        .values_list("identifier", flat=True)
    ]


def test_one_bad_file_does_not_stop_the_rest_and_a_summary_is_sent(
    trained, inbox, supervisor, settings, mailoutbox
):
    settings.EMAIL_HOST, supervisor.email = "localhost", "boss@example.org"
    supervisor.save()
    (inbox / "a.csv").write_bytes(b"%PDF")
    (inbox / "b.csv.part").write_text("firm_id,text\nearly,half written")
    write_table(inbox / "c.csv", [("new", "apples"), ("", "no id")], ["firm_id", "text"])
    (inbox / "d.txt").write_bytes(submission(9, BANK))
    summary = nightly(trained)
    assert sorted(row["firm_id"] for row in exported(trained) if row["score"]) == ["0000000009", "new"]
    assert sorted(path.relative_to(inbox).as_posix() for path in inbox.rglob("*.*")) == [
        "b.csv.part",
        "done/c.csv",
        "done/d.txt",
        "failed/a.csv",
        "failed/a.csv.error.txt",
        "failed/c.csv.rejected.csv",
    ]
    assert [each.body for each in mailoutbox] == [summary]
    assert (nightly(trained), len(mailoutbox)) == ("Nothing new arrived.", 1)


@pytest.mark.django_db(transaction=True)
def test_two_runs_at_once_classify_each_firm_once(trained, inbox):
    write_table(inbox / "new.csv", [(f"n{n}", "apples") for n in range(30)], ["firm_id", "text"])
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(lambda _: (nightly(trained), connection.close())[0], range(2)))
    assert results.count("Nothing new arrived.") == 1
    assert trained.batches.get().predictions.count() == 30


def test_the_schedule_starts_one_run_however_many_nights_were_missed(trained, monkeypatch):
    start_due_jobs()
    assert not trained.jobs.exists()
    later = timezone.now() + timedelta(days=3)
    monkeypatch.setattr(timezone, "now", lambda: later)
    for _ in range(2):
        start_due_jobs()
        trained.jobs.update(state="done", created_at=later)
    assert trained.jobs.get().kind == "nightly"


@pytest.mark.parametrize("fault", [429, 500, 503, "cut", "cut unannounced"])
def test_a_passing_fault_is_retried(trained, edgar, fault):
    edgar.faults[edgar.path(1)] = [fault]
    nightly(trained)
    assert registrants(trained) == [1, 3]
    assert not filing_of(trained, "0000000001").document.problem
    assert {agent for _, _, agent in edgar.requests} == {CONTACT}


def test_a_block_stops_every_request_until_it_is_over(trained, edgar):
    edgar.faults[edgar.path(3)] = [403]
    assert "refused the request" in nightly(trained)
    made = len(edgar.requests)
    assert "asked for a pause" in nightly(trained)
    assert (len(edgar.requests), registrants(trained)) == (made, [1])
    Feed.objects.update(blocked_until=timezone.now())
    nightly(trained)
    assert registrants(trained) == [1, 3]


def test_a_late_or_cut_index_is_not_taken_for_a_holiday(trained, edgar):
    nightly(trained)
    edgar.publish(DAY + timedelta(1), [("F-1", 4, submission(4, BANK)), ("S-1", 1, submission(1, BANK))])
    edgar.publish(DAY + timedelta(3), [("S-1", 5, submission(5, BANK))])
    edgar.faults[index_path(DAY + timedelta(1))] = ["cut unannounced"]
    assert "not a daily index" in nightly(trained)
    nightly(trained)
    assert (registrants(trained), Feed.objects.get().next_day) == ([1, 3, 4, 5], DAY + timedelta(4))


def test_a_filing_that_never_comes_sends_its_firm_to_a_coder(trained, edgar):
    set_policy(project=trained, production_rate=100)
    del edgar.files[edgar.path(1)]
    for _ in range(3):
        nightly(trained)
    assert (firms_with(trained, "queued"), firms_with(trained, "auto_accepted")) == (
        ["0000000001"],
        ["0000000003"],
    )


@pytest.mark.django_db(transaction=True)
def test_clients_together_keep_under_ten_requests_a_second(settings):
    def fetch(_):
        for _ in range(4):
            edgar_client.Client(CONTACT).get("absent")
        connection.close()

    with serve_archive() as archive, ThreadPoolExecutor(4) as pool:
        settings.EDGAR_URL = archive.url
        list(pool.map(fetch, range(4)))
    assert min(later[0] - earlier[0] for earlier, later in pairwise(archive.requests)) > 0.1


def test_a_feed_needs_a_contact(project):
    with pytest.raises(Refusal, match="requires a name and an email address"):
        subscribe(project=project, contact="someone")


@pytest.mark.parametrize("name", ["form.20200318.idx", "company.20221003.idx"])
def test_every_line_of_a_real_index_is_read(real_data, name):
    data = (real_data / "edgar_index" / name).read_bytes()
    listings = parse_index(data, name)
    assert len(listings) == data.count(b"edgar/data/")
    assert {"S-1", "SC 13D/A", "10-K"} <= {each.form for each in listings}


def ten_k(tmp_path, name, text, **fields):
    sections = {"form": "10-K", "heading": "Item 1. Business", "after": "Item 2. Properties"} | fields
    (tmp_path / name).write_bytes(submission(7, text, **sections))
    return tmp_path / name


def test_an_amendment_with_no_business_section_never_replaces_a_good_text(project, tmp_path):
    original = ten_k(tmp_path, "a.txt", BANK)
    sections = {"heading": "Item 10. Directors", "after": "Item 11. Executive Compensation"}
    amendment = ten_k(
        tmp_path, "b.txt", "Our directors are elected yearly", form="10-K/A", filed="20240501", **sections
    )
    for paths in ([amendment], [tmp_path], [amendment], [original, amendment]):
        import_firms(project=project, paths=paths)
    document = project.filings.get().document
    assert (BANK in document.text, document.problem, document.header_sic) == (True, "", "6021")


def test_a_failed_extraction_is_told_to_the_coder_and_never_auto_accepted(trained, tmp_path, coder, client):
    set_policy(project=trained, production_rate=100)
    import_firms(
        project=trained, paths=[ten_k(tmp_path, "a.txt", BANK, heading="Letter", after="Signatures")]
    )
    classify(trained)
    client.force_login(coder)
    filing = filing_of(trained, "0000000007")
    card = client.post(f"/projects/{trained.pk}/queue/next/").context["card"]
    assert (filing.status, filing.prediction.industry.code, card.warnings) == (
        "queued",
        "C",
        [filing.document.problem],
    )


def test_a_headers_sic_is_an_assignment_only_on_request(db, tmp_path):
    project = create_project(name="sic", scheme=scheme_named("sic1987"), level=2)
    for header_sic, code in ((False, ""), (True, "60")):
        import_firms(project=project, paths=[ten_k(tmp_path, "a.txt", BANK)], header_sic=header_sic)
        assert exported(project)[0]["code"] == code


def test_a_firm_that_the_project_knows_is_not_a_new_registrant(trained, edgar):
    import_rows(trained, [("3", "", "2020", "known by its bare CIK", "C")])
    nightly(trained)
    assert registrants(trained) == [1]
