"""Scheduled retraining, and a short form of the benchmark of a year."""

from datetime import timedelta

import pytest
from django.utils import timezone

from benchmarks.data import read_panel
from benchmarks.nights import play_nights, totals
from reviewer.core.errors import Refusal
from reviewer.jobs.services import run_job_here
from reviewer.policy.changes import set_policy
from reviewer.projects.services import create_project
from reviewer.schemes.services import scheme_named
from reviewer.scoring import training
from tests.building import answer, batch_with_scores, falling_scores, import_toy_firms


def versions_after_a_night(project):
    run_job_here("nightly", project_id=project.pk)
    return project.model_versions.count()


def test_the_nightly_run_retrains_after_so_many_decisions(trained, coder):
    set_policy(project=trained, retrain_after=2)
    batch_with_scores(trained, falling_scores(3))
    answer(trained, coder, "n0000", "A11")
    assert versions_after_a_night(trained) == 1
    answer(trained, coder, "n0001", "A11")
    assert [versions_after_a_night(trained) for _ in range(2)] == [2, 2]
    assert not trained.periods.exclude(closed_at=None).exists()


def test_monthly_retraining_waits_for_a_new_month_and_for_something_to_learn(trained, coder, monkeypatch):
    set_policy(project=trained, retrain_monthly=True)
    batch_with_scores(trained, falling_scores(3))
    later = timezone.now() + timedelta(days=31)
    with monkeypatch.context() as patch:
        patch.setattr(timezone, "now", lambda: later)
        assert versions_after_a_night(trained) == 1
    answer(trained, coder, "n0000", "A11")
    assert versions_after_a_night(trained) == 1
    monkeypatch.setattr(timezone, "now", lambda: later)
    assert versions_after_a_night(trained) == 2


def test_a_failed_retraining_does_not_keep_new_firms_waiting(trained, coder, monkeypatch):
    def no_room(model):
        raise Refusal("The disk is full.")

    set_policy(project=trained, retrain_after=1)
    batch_with_scores(trained, {"a": 0.1})
    answer(trained, coder, "a", "A11")
    import_toy_firms(trained, 2, "2021", prefix="n")
    monkeypatch.setattr(training, "store_model", no_room)
    summary = run_job_here("nightly", project_id=trained.pk).result
    assert all(part in summary for part in ("Retraining failed", "The disk is full.", "2 firms"))


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("aim", ["rate", "accuracy"])
def test_real_nights_with_retraining_keep_the_rate_or_the_target(real_data, tmp_path, aim):
    project = create_project(name="register", scheme=scheme_named("isic4"), level=4)
    set_policy(project=project, aim=aim, target_accuracy=80, retrain_after=200)
    firms = sorted(
        (row for row in read_panel("isic4_register") if row.period == "part-1"),
        key=lambda row: row.firm_id[::-1],
    )
    nights = play_nights(project, firms[:300], firms[300:], tmp_path, count=24, size=50)
    late = totals(nights[12:])
    assert nights[-1].version.number >= 2
    if aim == "rate":
        assert late["accepted"] / late["firms"] == pytest.approx(0.6, abs=0.05)
    else:
        assert nights[-1].certified
        assert not any(night.false_certificate for night in nights)
        assert late["automated_right"] / late["automated"] > 0.8
        assert late["automated"] / late["firms"] > 0.4
