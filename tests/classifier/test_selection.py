import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest

from benchmarks.certificates import simulate
from classifier.selection import MatchedSample, Sample, Tally, certify, firms_to_pass, threshold_grid


def test_certifying_95_percent_takes_59_firms_with_no_error_or_336_with_ten():
    assert [firms_to_pass(errors, 0.95) for errors in (0, 10)] == [59, 336]


@given(st.integers(1, 500), st.floats(0, 1))
def test_the_interval_is_clopper_pearsons(firms, share):
    errors = int(firms * share)
    assert Tally(firms, errors).interval == pytest.approx(
        tuple(binomtest(firms - errors, firms).proportion_ci())
    )


def test_a_certified_threshold_rarely_misses_and_a_naive_one_often_does():
    certified, naive, best = simulate(audited=300, target=0.9, trials=1000)
    assert certified.missed <= 0.05 < 0.25 < naive.missed
    assert certified.rate > 0.75 * best


def test_the_walk_ends_at_the_first_failure_whatever_comes_after():
    scores = np.linspace(1, 0, 1000)
    correct = np.ones(1000, dtype=bool)
    correct[200:240] = False
    result = certify(Sample(scores, correct), 0.9, threshold_grid(scores))
    assert 200 <= result.tally.firms < 220
    assert Sample(scores, correct).above(0).accuracy > 0.95


def test_too_small_a_sample_says_how_many_more_it_needs():
    scores = np.linspace(1, 0.5, 59)
    assert certify(Sample(scores[:40], [True] * 40), 0.95, threshold_grid(scores))[::2] == (None, 19)
    assert certify(Sample(scores, [True] * 59), 0.95, threshold_grid(scores)).threshold == 0.5
    assert certify(Sample([], []), 0.95, [])[::2] == (None, 59)


def test_easy_held_out_firms_are_weighted_to_look_like_a_hard_batch():
    scores, correct = [0.99] * 900 + [0.3] * 100, [True] * 900 + [False] * 100
    assert MatchedSample(scores, correct, scores).above(0) == (1000, 100)
    assert MatchedSample(scores, correct, [0.99, 0.3]).above(0) == (360, 180)
    assert MatchedSample([], [], [0.5]).above(0) == (0, 0)
