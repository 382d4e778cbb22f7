import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest

from classifier.selection import MatchedSample, Tally


@given(st.integers(1, 500), st.floats(0, 1))
def test_the_interval_is_clopper_pearsons(firms, share):
    errors = int(firms * share)
    assert Tally(firms, errors).interval == pytest.approx(
        tuple(binomtest(firms - errors, firms).proportion_ci())
    )


def test_easy_held_out_firms_are_weighted_to_look_like_a_hard_batch():
    scores, correct = [0.99] * 900 + [0.3] * 100, [True] * 900 + [False] * 100
    assert MatchedSample(scores, correct, scores).above(0) == (1000, 100)
    assert MatchedSample(scores, correct, [0.99, 0.3]).above(0) == (360, 180)
    assert MatchedSample([], [], [0.5]).above(0) == (0, 0)
