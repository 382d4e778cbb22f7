"""Sequences of changes that a project meets over time, after which its rate or certificate must still hold."""

import shutil
import uuid

import pytest

from reviewer.coding.decisions import undo
from reviewer.lifecycle.periods import close_period
from reviewer.nightly import inbox, unfinished
from reviewer.policy.changes import promote, proposed, set_policy
from reviewer.policy.preview import preview_policy
from reviewer.scoring.promotions import live_version
from tests.building import (
    answer,
    batch_with_scores,
    classify,
    code_audits,
    falling_scores,
    firms_with,
    import_rows,
    train_quickly,
)

pytestmark = pytest.mark.django_db(transaction=True)


def night(project, name, firms=20, score=0.9, **options):
    batch = batch_with_scores(project, dict.fromkeys(falling_scores(firms, name), score), **options)
    project.refresh_from_db()
    return batch


def aim(project, target, **more):
    more = more if "audit_share" in more else more | {"automatic_audit_share": True}
    set_policy(project=project, aim="accuracy", target_accuracy=target, **more)


def preview_of(project, new_batches_only=False, **changes):
    project.refresh_from_db()
    return preview_policy(
        proposed(project, **changes), live_version(project), new_batches_only=new_batches_only
    )


def certified(project):
    project.refresh_from_db()
    return project.certificate is not None


def test_a_barrier_for_new_batches_only_does_not_hide_accepted_errors(trained, coder):
    aim(trained, 80)
    night(trained, "a", 60)
    code_audits(trained, coder)
    set_policy(project=trained, audit_share=20, new_batches_only=True)
    film = night(trained, "film", 39, code="B2")
    code_audits(trained, coder, wrong=lambda filing: True)  # The model is wrong on every film firm.
    set_policy(project=trained, always_review=["B2"], new_batches_only=True)
    # 60 of the 99 firms that reached their batch's cut-off are right: 61%.
    assert trained.certificate.last_batch < film.pk


def test_a_target_for_new_batches_only_is_not_suspended_by_earlier_batches(trained, coder):
    set_policy(project=trained, production_rate=100, audit_share=100)
    night(trained, "old", 50)
    code_audits(trained, coder, wrong=lambda filing: filing.pk % 4 == 0)
    aim(trained, 90, new_batches_only=True)
    night(trained, "new", 140)
    code_audits(trained, coder)
    assert (night(trained, "next").accepted, trained.suspended) == (20, False)


@pytest.mark.parametrize("share", [0, 5])
def test_a_target_after_plain_coding_is_certified(trained, coder, share):
    set_policy(project=trained, production_rate=0, audit_share=share)
    night(trained, "old", 40)
    for firm in firms_with(trained, "queued"):
        answer(trained, coder, firm, "A11")
    aim(trained, 80)
    for number in range(3):
        night(trained, f"n{number}-", 50)
        code_audits(trained, coder)
    assert certified(trained)


def test_closing_last_year_does_not_strand_this_years_trial(trained, coder):
    aim(trained, 80, audit_share=50)
    big = night(trained, "big", 199, period="2022")
    night(trained, "late", 1, period="2021")
    close_period(period=trained.periods.get(name="2021"))
    code_audits(trained, coder)
    set_policy(project=trained)
    big.refresh_from_db()
    assert big.accepted


def test_a_second_drift_alarm_does_not_strand_a_large_batch(trained, coder):
    aim(trained, 80, audit_share=40)
    night(trained, "usual", 100)
    big = night(trained, "banks", 250, code="C")
    night(trained, "again", 100)
    code_audits(trained, coder)
    set_policy(project=trained)
    big.refresh_from_db()
    assert big.accepted


def test_a_higher_target_after_rescoring_can_be_taken_back(trained, coder):
    aim(trained, 80, audit_share=50)
    first = batch_with_scores(trained, falling_scores(240))
    code_audits(trained, coder, wrong=lambda filing: filing.prediction.score < 0.5)
    promote(version=train_quickly(trained, seed=1))
    classify(trained, rescore=True)
    code_audits(trained, coder)
    before = first.filings.filter(status="auto_accepted").count()
    set_policy(project=trained, target_accuracy=99)
    set_policy(project=trained, target_accuracy=80)
    code_audits(trained, coder)
    assert first.filings.filter(status="auto_accepted").count() >= before > 0


def test_imported_codes_do_not_sink_a_trial(trained, coder):
    aim(trained, 80)
    night(trained, "old", 60)
    import_rows(
        trained, [(f, f"Firm {f}", "2021", "wheat fields", "A11") for f in firms_with(trained, "queued")]
    )
    for number in range(4):
        night(trained, f"n{number}-", 50)
        code_audits(trained, coder)
    assert certified(trained)


def test_new_batches_only_moves_no_earlier_batch(trained, coder):
    aim(trained, 80, audit_share=50, score_floor=0.95)
    night(trained, "old", 150)
    code_audits(trained, coder)
    assert preview_of(trained, True, score_floor=0).accepted == 0
    set_policy(project=trained, score_floor=0, new_batches_only=True)
    assert len(firms_with(trained, "auto_accepted")) == 0


def test_a_barrier_for_new_batches_only_reopens_nothing_later(trained, coder):
    aim(trained, 80, audit_share=50)
    night(trained, "a", 120, code="B11")
    code_audits(trained, coder)
    before = firms_with(trained, "auto_accepted")
    set_policy(project=trained, always_review=["B11"], new_batches_only=True)
    night(trained, "film", 190, code="B2")
    code_audits(trained, coder)
    assert len(set(before) - set(firms_with(trained, "auto_accepted"))) == 0


def test_the_audits_drawn_on_switching_to_a_target_count(trained, coder):
    set_policy(project=trained, production_rate=100, audit_share=0)
    set_policy(project=trained, score_floor=0.1)
    batch_with_scores(trained, falling_scores(150))
    for firm in firms_with(trained, "queued"):  # The 15 below the floor.
        answer(trained, coder, firm, "A11")
    aim(trained, 80)
    code_audits(trained, coder)
    assert certified(trained)


def test_rescored_leftovers_are_cut_like_arrivals_and_not_ranked_among_themselves(trained, coder):
    aim(trained, 80, audit_share=1)
    batch_with_scores(trained, falling_scores(500))
    set_policy(project=trained, aim="rate", production_rate=50, audit_share=0)
    aim(trained, 80, audit_share=1, new_batches_only=True)
    promote(version=train_quickly(trained, seed=1))
    classify(trained, rescore=True)
    set_policy(project=trained, aim="rate", production_rate=50, audit_share=0)
    leftovers = trained.batches.latest("pk")
    assert (leftovers.size, leftovers.starts_afresh) == (250, False)
    assert "This batch was rescored, so firms with a score of" in leftovers.explanation


def test_small_batches_keep_the_rate_after_a_large_one(trained):
    set_policy(project=trained, production_rate=60)

    def usual(name):
        return {firm: 0.3 + 0.5 * s for firm, s in falling_scores(50, name).items()}

    for number in range(5):
        batch_with_scores(trained, usual(f"a{number}-"))
    batch_with_scores(trained, {firm: 0.7 + 0.3 * s for firm, s in falling_scores(1500, "big").items()})
    after = [batch_with_scores(trained, usual(f"b{number}-")).accepted for number in range(8)]
    assert after == [30] * 8


def test_small_batches_keep_the_rate_when_scores_tie(trained):
    set_policy(project=trained, production_rate=20)
    for number in range(7):
        last = batch_with_scores(
            trained, {f: min(1, 2 * s) for f, s in falling_scores(50, f"a{number}-").items()}
        )
    assert 5 <= last.accepted <= 15


def test_a_poor_first_model_is_forgotten(trained, coder):
    aim(trained, 80, audit_share=50)
    night(trained, "old", 199)
    code_audits(trained, coder, wrong=lambda filing: filing.pk % 3)
    promote(version=train_quickly(trained, seed=1))
    for number in range(4):
        night(trained, f"n{number}-", 99)
        code_audits(trained, coder)
    assert certified(trained)


def test_undoing_the_last_audit_accepts_nothing_below_the_cutoff(trained, coder):
    set_policy(project=trained, production_rate=100, audit_share=100)
    night(trained, "a", 1)
    decision = answer(trained, coder, "a0000", "A11")
    set_policy(project=trained, production_rate=0)
    undo(project=trained, coder=coder, key=uuid.uuid4(), target=decision.key)
    assert firms_with(trained, "auto_accepted") == []


def test_replaced_texts_do_not_break_the_certificates_counts(trained, coder):
    aim(trained, 80, audit_share=50)
    night(trained, "a", 150)
    code_audits(trained, coder)
    import_rows(
        trained, [(f, f"Firm {f}", "2021", "wheat fields and barley", "") for f in falling_scores(150, "a")]
    )
    classify(trained)
    assert trained.certificate and trained.certificate.size >= 150


def test_a_grown_inbox_file_is_read_though_its_name_comes_daily(trained, monkeypatch):
    monkeypatch.setattr(unfinished, "QUIET_SECONDS", 0)
    monkeypatch.setattr(unfinished, "_open_for_writing", list)  # The sender is on another machine.
    trained.inbox.mkdir(parents=True, exist_ok=True)
    for day in range(4):
        (trained.inbox / "daily.csv").write_text(f"firm_id,name,text\nday{day},X,wheat fields\n")
        list(inbox.collect(trained))
        if day == 0:
            with (trained.inbox / "done" / "daily.csv").open("a") as file:
                file.write("late,X,wheat fields\n")
    shutil.rmtree(trained.inbox)
    assert trained.firms.filter(identifier="late").exists()
