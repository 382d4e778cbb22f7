"""Combining a model's probabilities with a second opinion."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from classifier.second_opinion import NO_WEIGHT, Opinion, Weights, combine, learn_weights

CODES = list("abcdefgh")


def simulated(count, skill, seed=0, sharpness=1):
    """Opinions that are right with the chance ``skill``, and otherwise random. With None, they echo the model."""
    chance, opinions, truths = np.random.default_rng(seed), [], []
    for shares in chance.dirichlet([0.4] * len(CODES), count):
        truths.append(str(chance.choice(CODES, p=shares)))
        stated = shares**sharpness / (shares**sharpness).sum()
        own = sorted(zip(CODES, stated.tolist(), strict=True), key=lambda each: -each[1])
        knows = skill is not None and chance.random() < skill
        code = own[0][0] if skill is None else truths[-1] if knows else str(chance.choice(CODES))
        opinions.append(Opinion(own, code, 0.9))
    return opinions, truths


def test_a_good_opinion_earns_a_weight_and_gives_calibrated_scores():
    weights = learn_weights(*simulated(500, 0.7))
    opinions, truths = simulated(3000, 0.7, seed=1)
    codes, scores = zip(*(combine(each, weights)[0] for each in opinions), strict=True)
    accuracy = np.mean(np.array(codes) == truths)
    assert accuracy > 0.25 + np.mean(
        [each.own[0][0] == truth for each, truth in zip(opinions, truths, strict=True)]
    )
    assert np.mean(scores) == pytest.approx(accuracy, abs=0.03)


@pytest.mark.parametrize("skill", [0, None], ids=["random", "echo"])
@pytest.mark.parametrize("sharpness", [0.5, 1, 2])
def test_a_useless_opinion_earns_none_even_if_the_model_is_badly_calibrated(skill, sharpness):
    assert {learn_weights(*simulated(300, skill, seed, sharpness)) for seed in range(10)} == {NO_WEIGHT}


def test_a_few_lucky_answers_earn_none():
    assert learn_weights(*simulated(29, 1)) == NO_WEIGHT != learn_weights(*simulated(30, 1))


def test_cannot_tell_changes_nothing():
    own = [("a", 0.6), ("b", 0.3)]
    assert combine(Opinion(own, "", 0.9), Weights(0.5, 0, 3, 1)) == own


@given(
    st.lists(st.floats(0, 1), min_size=1, max_size=8),
    st.sampled_from([*CODES, "unlisted"]),
    st.floats(0, 1),
    st.tuples(st.floats(0.05, 3), st.floats(-5, 5), st.floats(0, 20), st.floats(0, 5)),
)
def test_combined_scores_are_probabilities_in_order(shares, code, probability, weights):
    own = list(zip(CODES, sorted(np.array(shares) / max(sum(shares), 1), reverse=True), strict=False))
    scores = [score for _, score in combine(Opinion(own, code, probability), Weights(*weights))]
    assert scores == sorted(scores, reverse=True)
    assert 0 <= scores[-1] <= sum(scores) <= 1 + 1e-9
