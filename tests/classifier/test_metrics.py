import math

import pytest

from classifier import ClassifierError
from classifier.evaluation import metrics

TRUTH, PREDICTED, SCORES = ["01", "01", "1", "2"], ["01", "1", "1", "3"], [0.9, 0.5, 0.95, 0.55]


def test_codes_are_compared_as_strings():
    assert metrics.accuracy(TRUTH, PREDICTED) == 0.5


def test_macro_f1_averages_over_the_industries_seen_or_over_those_given():
    assert metrics.macro_f1(TRUTH, PREDICTED) == pytest.approx(4 / 3 / 4)
    assert metrics.macro_f1(TRUTH, PREDICTED, ["01", "1", "2", "3", "4"]) == pytest.approx(4 / 3 / 5)


@pytest.mark.parametrize(("rate", "expected"), [(0.5, 1), (0.74, 1), (0.75, 2 / 3), (1, 0.5)])
def test_a_rate_accepts_the_best_scores_rounding_down(rate, expected):
    assert metrics.accuracy_at_rate(TRUTH, PREDICTED, SCORES, rate) == pytest.approx(expected)


def test_a_rate_is_exact_and_ties_go_to_the_earlier_firm():
    predicted = ["a"] * 28 + ["b"] * 72
    assert metrics.accuracy_at_rate(["a"] * 100, predicted, [0.5] * 100, 0.29) == pytest.approx(28 / 29)


def test_accepting_no_firm_has_no_accuracy():
    assert math.isnan(metrics.accuracy_at_rate(TRUTH, PREDICTED, SCORES, 0.1))


def test_top_k_counts_a_true_code_anywhere_in_the_list():
    assert metrics.top_k_accuracy(["1", "2"], [["3", "1"], ["3", "22"]]) == 0.5


def test_calibration_gaps_in_different_bins_do_not_cancel():
    assert metrics.calibration_error(TRUTH, PREDICTED, SCORES) == pytest.approx((0.15 + 1.05) / 4)
    assert metrics.calibration_error(["1", "1"], ["1", "2"], [0.5, 0.5]) == 0


def test_lists_that_do_not_match_are_refused():
    with pytest.raises(ClassifierError, match="1 predictions against 4"):
        metrics.accuracy(TRUTH, ["1"])
    with pytest.raises(ClassifierError, match="between 0 and 1"):
        metrics.accuracy_at_rate(TRUTH, PREDICTED, SCORES, 60)
