"""Faults that a year of nightly batches brought out. The API and the commands show each one's right result."""

import shutil
import sys
from datetime import timedelta

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from reviewer.firms.models import Blind
from reviewer.jobs.services import run_job_here
from reviewer.nightly import inbox
from reviewer.scoring.training import train
from reviewer.scoring.training_set import gather_training_set
from tests import toy
from tests.building import (
    answer,
    batch_with_scores,
    classify,
    code_audits,
    falling_scores,
    filing_of,
    firms_with,
    import_rows,
    import_toy_firms,
    train_quickly,
)
from tests.reviewer.api.calling import Caller

# Certificates are issued once a decision is committed.
pytestmark = pytest.mark.django_db(transaction=True)


def set_policy(project, *options):
    call_command("set_policy", project.name, *map(str, options))
    project.refresh_from_db()


def open_audits(project):
    waiting = project.filings.filter(blind=Blind.AUDIT, lane="coders").order_by("-prediction__score")
    return list(waiting.values_list("identifier", flat=True))


def test_learning_the_queues_hard_firms_does_not_raise_the_rate(project, coder):
    """Three arrivals in five are clear. The rest mix three trades, and people code them."""
    words = [each.split() for each in toy.VOCABULARY.values()]
    codes = list(toy.VOCABULARY)

    def night(prefix):
        rows = [(firm, "", "2021", text, "") for firm, _, text in toy.firms(108, prefix=prefix)]
        for n in range(72):
            text = " ".join(
                words[(n + step * (1 + n // 7 % 3)) % 7][(n // 7 + step) % 6] for step in range(3)
            )
            rows.append((f"{prefix}hard{n}", "", "2021", text, ""))
        import_rows(project, rows)
        classify(project)
        return project.batches.latest("pk")

    import_toy_firms(project, 35, "2020", coded=True)
    train(project=project)
    night("a"), night("b")
    for number, firm in enumerate(each for each in firms_with(project, "queued") if "hard" in each):
        answer(project, coder, firm, codes[number * number % 7])
    call_command("promote", project.name, train(project=project)[0].number)
    assert night("c").rate_reached == pytest.approx(0.6, abs=0.05)


@pytest.mark.both_databases
def test_skipped_audits_count_against_the_model_until_they_are_answered(trained, coder, supervisor):
    set_policy(trained, "--production-rate", 100, "--audit-share", 100)
    batch_with_scores(trained, falling_scores(120))
    hard = open_audits(trained)[::4]
    for firm in open_audits(trained):
        answer(trained, coder, firm, "A11", outcome="skip" if firm in hard else "code")
    caller = Caller(supervisor)
    assert caller.post("policy/preview/", aim="accuracy", target_accuracy=95)["certified_rate"] == 0
    assert caller.get("overview/")["audited"]["accuracy"] == 0.75
    for firm in hard:
        answer(trained, supervisor, firm, "A11")
    assert caller.get("overview/")["audited"]["accuracy"] == 1
    assert caller.post("policy/preview/", aim="accuracy", target_accuracy=90)["certified_rate"] > 0.9


def test_a_lucky_start_is_not_certified(trained, coder):
    """A model that is 89% right gets its first 30 right in one year of 33, which one look takes for proof."""
    set_policy(trained, "--target-accuracy", 90, "--audit-share", 100)
    for night in range(3):
        batch_with_scores(trained, dict.fromkeys(falling_scores(10, f"n{night}-"), 0.9))
        code_audits(trained, coder)
    assert batch_with_scores(trained, {"next": 0.9}).accepted == 0


def test_a_certificate_does_not_lapse_on_a_little_bad_luck(trained, coder):
    set_policy(trained, "--target-accuracy", 90, "--audit-share", 100)
    for night, (firms, all_wrong) in enumerate([(120, False), (8, True)]):
        batch_with_scores(trained, dict.fromkeys(falling_scores(firms, f"n{night}-"), 0.9))
        code_audits(trained, coder, wrong=lambda filing, all_wrong=all_wrong: all_wrong)
    assert batch_with_scores(trained, {"next": 0.9}).accepted == 1


def test_audits_of_earlier_versions_still_count_after_retraining(trained, coder):
    set_policy(trained, "--production-rate", 100, "--audit-share", 30)
    for month in (1, 2):
        batch_with_scores(trained, dict.fromkeys(falling_scores(60, f"n{month}-"), 0.99))
        code_audits(trained, coder)
        batch_with_scores(trained, dict.fromkeys(falling_scores(30, f"m{month}-"), 0.99))
        code_audits(trained, coder)
        call_command("promote", trained.name, train_quickly(trained, seed=month).number)
    accepted = firms_with(trained, "auto_accepted")
    set_policy(trained, "--target-accuracy", 80)
    assert firms_with(trained, "auto_accepted") == accepted != []
    assert batch_with_scores(trained, {"next": 0.99}).accepted == 1


@pytest.mark.both_databases
def test_a_supervisors_correction_turns_an_agreeing_audit_into_an_error(trained, coder, supervisor):
    set_policy(trained, "--production-rate", 100, "--audit-share", 100)
    batch_with_scores(trained, {"a": 0.9, "b": 0.9})
    code_audits(trained, coder)
    answer(trained, supervisor, "a", "C", supervises=True)
    assert Caller(supervisor).get("overview/")["audited"]["accuracy"] == 0.5


@pytest.mark.parametrize("blind", [("--audit-share", 100), ("--production-rate", 0, "--double-share", 100)])
def test_an_imported_code_does_not_override_a_blind_answer(trained, coder, blind):
    set_policy(trained, "--production-rate", 100, *blind)
    batch_with_scores(trained, {"a": 0.9})
    answer(trained, coder, "a", "C")
    before = filing_of(trained, "a")
    result = import_rows(trained, [("a", "", "2021", "", "B2")])
    after = filing_of(trained, "a")
    assert (after.status, after.lane, after.assignment) == (before.status, before.lane, before.assignment)
    assert "1 row had a code that was ignored" in str(result)


def test_a_carried_code_is_learned_with_the_text_that_was_coded(trained):
    seen = filing_of(trained, "f0000").document.text
    import_rows(trained, [("f0000", "", "2021", "Our directors are elected yearly to oversee wheat", "")])
    classify(trained)
    assert filing_of(trained, "f0000").status == "carried_forward"
    assert {case.text for case in gather_training_set(trained).cases if case.firm_id == "f0000"} == {seen}


@pytest.fixture
def dropped(trained):
    """A file in the inbox, of which the sender has written the first row."""
    trained.inbox.mkdir(parents=True, exist_ok=True)
    path = trained.inbox / "new.csv"
    path.write_text("firm_id,text\nfirst,apples\n")
    yield path
    shutil.rmtree(trained.inbox)


def after_a_night(project):
    run_job_here("nightly", project_id=project.pk)
    return sorted(project.firms.filter(filings__batch__isnull=False).values_list("identifier", flat=True))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells how a file is open")
def test_the_inbox_leaves_a_file_that_is_open_for_writing(trained, dropped):
    with dropped.open("a") as sender:
        assert after_a_night(trained) == []
        sender.write("second,pears\n")
    assert after_a_night(trained) == ["first", "second"]


def test_the_inbox_reads_again_a_file_that_grew_while_it_was_read(trained, dropped, monkeypatch):
    def import_and_grow(import_firms=inbox.import_firms, **options):
        result = import_firms(**options)
        with dropped.open("a") as sender:
            sender.write("second,pears\n")
        return result

    with monkeypatch.context() as patch:
        patch.setattr(inbox, "import_firms", import_and_grow)
        after_a_night(trained)
    assert after_a_night(trained) == ["first", "second"]


def test_the_inbox_takes_back_a_file_that_an_unseen_sender_finished_later(trained, dropped):
    assert after_a_night(trained) == ["first"]
    with (dropped.parent / "done" / dropped.name).open("a") as sender:
        sender.write("second,pears\n")
    assert after_a_night(trained) == ["first", "second"]
    assert run_job_here("nightly", project_id=trained.pk).result == "Nothing new arrived."


@pytest.mark.both_databases
def test_applying_a_policy_takes_no_more_statements_for_many_batches_than_for_few(trained):
    set_policy(trained, "--audit-share", 20)
    statements = []
    for nights in (range(11), range(11, 25)):
        for night in nights:
            batch_with_scores(trained, falling_scores(4, f"n{night}-"))
        with CaptureQueriesContext(connection) as queries:
            call_command("set_policy", trained.name)
        statements.append(len(queries))
    assert statements[0] == statements[1]


@pytest.mark.both_databases
def test_a_low_score_does_not_wait_for_ever_behind_new_arrivals(trained, coder):
    set_policy(trained, "--production-rate", 0)
    old = batch_with_scores(trained, {"old": 0.1, "older": 0.2})
    batch_with_scores(trained, {"new": 0.5})
    caller = Caller(coder)

    def next_firm(**asked):
        card = caller.post("queue/lease/", **asked)["card"]
        caller.send("POST", "queue/release/")
        return card["firm_id"]

    assert next_firm() == "new"
    trained.batches.filter(pk=old.pk).update(ranked_at=timezone.now() - timedelta(days=8))
    assert (next_firm(), next_firm(order="surest")) == ("older", "new")
