import math

import pytest

from classifier import ClassifierError
from classifier.evaluation import metrics
from classifier.evaluation.costs import TAX_RATES_2013, Costs
from classifier.evaluation.significance import between_firms, between_runs
from reviewer.schemes.readers import read_scheme
from tests.toy import FIGURE_1, TREE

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


def test_the_papers_tree_distances():
    assert metrics.tree_distance(FIGURE_1, ["24"], ["23"]) == 2
    assert metrics.tree_distance(FIGURE_1, ["24"], ["22"]) == 4
    assert metrics.tree_distance(FIGURE_1, ["24", "24", "24", "21"], ["23", "22", "24", "21"]) == 6 / 4


def test_a_shallow_leaf_is_fewer_steps_away():
    assert metrics.tree_distance(TREE, ["C"], ["A11"]) == 4


def test_the_cost_is_the_mean_gap_in_tax():
    amounts = {"mine": 1000, "bank": 500, "loss": -70, "town": 40}
    costs = Costs(read_scheme("naics2022", []), TAX_RATES_2013, amounts)
    firms, truth, predicted = zip(
        ("mine", "2121", "2211"),  # Mining pays 15.64%, and utilities 24.54%.
        ("bank", "5221", "5241"),  # The wrong industry, but the right sector.
        ("loss", "2121", "2211"),
        ("town", "9211", "2211"),
        ("no amount", "2121", "2211"),
        strict=True,
    )
    assert costs.mean(firms, truth, predicted) == pytest.approx((89 + 0) / 2)


def test_the_built_in_rates_cover_every_sector_but_public_administration():
    assert set(read_scheme("naics2022", []).codes_at(1)) ^ set(TAX_RATES_2013) == {"92"}


def test_the_nearest_rate_holds_and_an_industry_without_one_costs_the_most():
    costs = Costs(TREE, {"A": 0.1, "A12": 0.15, "B": 0.4}, {"x": 100})
    assert costs.mean(["x"], ["A11"], ["A12"]) == pytest.approx(5)
    assert costs.mean(["x"], ["A11"], ["C"]) == pytest.approx(30)
    with pytest.raises(ClassifierError, match="A12 is at level 3, below the focal level 2"):
        costs.check(2)


def test_welchs_test_on_a_worked_case():
    # t = 2 / sqrt(1 + 1) with two degrees of freedom, where p = 1 - t / sqrt(2 + t²).
    assert between_runs([3, 5], [1, 3]) == pytest.approx(1 - 0.5**0.5)
    # With no spread on one side, t = 1 with one degree of freedom.
    assert between_runs([3, 5], [3, 3]) == pytest.approx(0.5)


def test_the_paired_test_on_a_worked_case():
    # The gaps 1, 1 and 0 give t = 2 with two degrees of freedom.
    assert between_firms([1, 1, 1], [0, 0, 1]) == pytest.approx(1 - 2 / 6**0.5)


def test_there_is_no_p_value_without_spread():
    assert between_runs([0.6], [0.5]) is between_runs([0.6, 0.6], [0.5, 0.5]) is None
    assert between_firms([1, 0], [1, 0]) is None
