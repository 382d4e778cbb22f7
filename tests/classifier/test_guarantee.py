"""The statistics of certificates, with no database."""

import itertools
from math import prod

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.certificates import FIRMS_A_NIGHT, NIGHTS, SCENARIOS, play_year
from classifier.guarantee import CANDIDATES, AuditHistory, log_evidence, review, risk_of
from classifier.steering import batches_to_certify, next_cutoff


def one_batch(scores, right, share=1.0, cutoff=np.inf):
    """A batch with these audited firms, and as many others as the share implies."""
    scores = np.array(scores, dtype=float)
    return AuditHistory(
        shares=np.array([share]),
        cutoffs=np.array([cutoff]),
        sizes=np.array([(scores >= cutoff).sum() / share]),
        candidate_sizes=(scores[:, None] >= CANDIDATES).sum(axis=0, keepdims=True) / share,
        versions=np.zeros(1, dtype=np.intp),
        due=1,
        audit_batches=np.zeros(len(scores), dtype=np.intp),
        audit_scores=scores,
        right=np.array(right, dtype=bool),
        waiting=np.zeros(len(scores), dtype=bool),
    )


@given(
    st.lists(st.tuples(st.sampled_from([0, 0.01, 0.3, 1]), st.booleans()), min_size=1, max_size=6),
    st.booleans(),
)
def test_over_every_possible_draw_the_mean_evidence_for_a_missed_target_is_at_most_one(firms, of_the_model):
    """This is what makes a certificate true. Each firm is a batch, with its audit share and whether it is wrong."""
    shares, wrong = (np.array(each, dtype=float) for each in zip(*firms, strict=True))
    mean = 0
    for draw in map(np.array, itertools.product([0, 1], repeat=len(firms))):
        chance = prod(np.where(draw, shares, 1 - shares))
        wealth = log_evidence(
            shares, np.ones(len(firms)), draw * wrong, draw * (1 - wrong), 1 - wrong.mean(), of_the_model
        )
        mean += chance * np.exp(wealth[-1])
    assert mean <= 1 + 1e-9


def test_all_of_a_years_certificates_together_risk_five_percent():
    later = sum(risk_of(attempt) for attempt in range(2, 10_000))
    assert risk_of(1) + 2 * later == pytest.approx(0.05, abs=1e-5)


def test_a_trial_takes_the_lowest_candidate_that_passes():
    scores = np.linspace(1, 0, 1000)
    assert (
        CANDIDATES[review(one_batch(scores, scores > 0.61), 0.9, None, earliest=0, attempt=1).candidate]
        == 0.6
    )
    assert review(one_batch(scores, np.arange(1000) % 9), 0.9, None, earliest=0, attempt=1).run is None


def test_the_next_cutoff_keeps_a_margin_and_is_none_when_audits_support_none():
    scores = np.linspace(1, 0, 1000)
    assert 0.46 < next_cutoff(one_batch(scores, scores > 0.5, cutoff=0.5), 0.9) < 0.5
    assert next_cutoff(one_batch(scores, np.arange(1000) % 5, cutoff=0.5), 0.9) is None


def test_the_forecast_for_a_faultless_model_is_when_its_trial_passes():
    def forecast(error_rate):
        sizes = 10.0 * (CANDIDATES <= 0.9)
        rates = np.full(len(CANDIDATES), error_rate)
        return batches_to_certify(one_batch([], []), 0.9, 1, share=1, sizes=sizes, error_rates=rates)

    def passes(nights):
        return review(
            one_batch([0.9] * 10 * nights, [True] * 10 * nights), 0.9, None, earliest=0, attempt=1
        ).accepting

    assert (passes(forecast(0) - 1), passes(forecast(0)), forecast(0.11)) == (False, True, None)


def test_a_simulated_year_is_soon_certified_and_largely_automated():
    years = [play_year(SCENARIOS["An overconfident model"], seed) for seed in range(3)]
    assert not any(year.false or year.stopped for year in years)
    assert np.median([year.first_night for year in years]) <= 21
    assert np.mean([year.automated for year in years]) > 0.4 * NIGHTS * FIRMS_A_NIGHT


@pytest.mark.parametrize("scenario", [name for name in SCENARIOS if "worse" in name or "below" in name])
def test_a_simulated_year_of_a_poor_model_shows_no_false_certificate(scenario):
    assert not play_year(SCENARIOS[scenario], seed=0).false
