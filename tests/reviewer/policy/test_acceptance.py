"""Rules 1 to 4: ranking, small batches, people win, and append-only history."""

import random
from decimal import Decimal

import pytest
from django.db import IntegrityError, connection, transaction
from django.test.utils import CaptureQueriesContext

from classifier.selection import accepted_count
from reviewer.coding.queue import take
from reviewer.core.errors import Refusal
from reviewer.core.history import AppendOnlyError
from reviewer.firms.models import Assignment
from reviewer.lifecycle.periods import close_period
from reviewer.policy.changes import set_policy
from tests.building import answer, batch_with_scores, falling_scores, filing_of, firms_with

pytestmark = pytest.mark.both_databases


def set_rate(project, rate, **options):
    set_policy(project=project, production_rate=Decimal(rate), **options)


@pytest.mark.parametrize(
    ("rate", "size", "count"), [("60", 919, 551), ("29", 100, 29), ("0.1", 999, 0), ("100", 7, 7)]
)
def test_the_count_is_the_exact_floor(rate, size, count):
    assert accepted_count(Decimal(rate), size) == count


def test_the_top_slice_is_accepted_and_the_rest_queued(trained):
    scores = falling_scores(203)
    batch = batch_with_scores(trained, scores)
    assert firms_with(trained, "auto_accepted") == list(scores)[:121]
    assert firms_with(trained, "queued") == list(scores)[121:]
    assert (batch.size, batch.accepted, batch.explanation) == (203, 121, "")


def test_any_run_of_rates_matches_a_plain_sort_with_ties_broken_by_firm_id(trained):
    chance = random.Random(0)
    scores = {f"{chance.choice('aZ_é0')}{number}": chance.choice([0.2, 0.5, 0.9]) for number in range(240)}
    batch_with_scores(trained, scores)
    ranked = sorted(scores, key=lambda firm: (-scores[firm], firm))
    for rate in [100, 0, *chance.sample(range(100), 8)]:
        set_rate(trained, rate)
        assert firms_with(trained, "auto_accepted") == sorted(ranked[: rate * 240 // 100])


def test_three_weak_filings_yield_no_auto_accepted_one(trained):
    batch = batch_with_scores(trained, {"a": 0.3, "b": 0.2, "c": 0.1})
    assert firms_with(trained, "queued") == ["a", "b", "c"]
    assert (batch.rate_asked, batch.rate_reached) == (60, 0)
    assert "under 200 firms" in batch.explanation


def test_a_small_batchs_cutoff_comes_from_the_recent_arrivals(trained):
    earlier = falling_scores(200)
    batch_with_scores(trained, earlier)
    reference = sorted(earlier.values())
    cutoff = reference[-(len(reference) * 60 // 100)]
    batch = batch_with_scores(trained, {"at": cutoff, "under": cutoff - 1e-6})
    assert batch.cutoff == cutoff
    assert [filing_of(trained, firm).status for firm in ("at", "under")] == ["auto_accepted", "queued"]


def test_unusable_texts_and_scores_under_the_floor_are_never_accepted(trained):
    set_rate(trained, 100, score_floor=0.5)
    batch = batch_with_scores(trained, falling_scores(199) | {"blank": None})
    assert batch.accepted == 100
    assert "1 firm that reached the cut-off had no usable text" in batch.explanation
    assert "99 firms that reached the cut-off had a score below the floor" in batch.explanation


def test_a_rate_change_moves_no_firm_that_a_person_decided_holds_or_referred(trained, coder):
    batch = batch_with_scores(trained, falling_scores(200))
    answer(trained, coder, "n0150", "C")
    answer(trained, coder, "n0151", outcome="refer")
    answer(trained, coder, "n0000", "B2")
    assert take(filing_of(trained, "n0152").pk, coder=coder)
    set_rate(trained, 100)
    batch.refresh_from_db()
    assert firms_with(trained, "queued") == ["n0151", "n0152"]
    assert "4 firms that reached the cut-off had already gone to a person" in batch.explanation
    set_rate(trained, 0)
    assert firms_with(trained, "auto_accepted") == []
    assert [filing_of(trained, firm).assignment.industry.code for firm in ("n0000", "n0150")] == ["B2", "C"]


def test_a_rate_change_leaves_a_closed_period_alone(trained):
    batch = batch_with_scores(trained, falling_scores(200))
    close_period(period=batch.period)
    set_rate(trained, 10)
    assert len(firms_with(trained, "auto_accepted")) == 120


def test_a_withdrawn_acceptance_stays_in_the_history(trained):
    batch_with_scores(trained, falling_scores(200))
    set_rate(trained, 0)
    set_rate(trained, 60)
    set_rate(trained, 60)
    filing = filing_of(trained, "n0000")
    first, second = filing.assignments.order_by("pk")
    assert (filing.assignment, second.supersedes, second.prediction) == (second, first, filing.prediction)


def test_a_rate_change_takes_as_many_statements_for_any_size(trained):
    batch = batch_with_scores(trained, falling_scores(200))
    with CaptureQueriesContext(connection) as small:
        set_rate(trained, 70)
    close_period(period=batch.period)
    batch_with_scores(trained, falling_scores(1500), "2022")
    with CaptureQueriesContext(connection) as large:
        set_rate(trained, 90)
    assert len(large) == len(small)


@pytest.mark.parametrize("rate", ["101", "-1", "60.123", "NaN"])
def test_a_rate_must_be_a_percentage(project, rate):
    with pytest.raises(Refusal, match="percentage from 0 to 100"):
        set_rate(project, rate)


def test_history_cannot_be_rewritten(trained):
    assignment = Assignment.objects.first()
    for change in (
        assignment.save,
        assignment.delete,
        Assignment.objects.all().delete,
        Assignment.objects.update,
    ):
        with pytest.raises(AppendOnlyError):
            change()


@pytest.mark.parametrize("change", [{"status": "queued"}, {"assignment": None}, {"status": "nonsense"}])
def test_the_database_refuses_a_status_that_contradicts_the_assignment(trained, change):
    with pytest.raises(IntegrityError), transaction.atomic():
        trained.filings.update(**change)
