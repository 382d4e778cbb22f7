"""Seeded years of nightly batches under a target, with a look every night and a new model every month.

The certificate, the cut-off and the audit share come from the functions that the application calls.

python -m benchmarks.certificates [--years N]
"""

import argparse
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from classifier import guarantee, steering
from classifier.guarantee import CANDIDATES, AuditHistory, CertifiedRun, Floats

NIGHTS, FIRMS_A_NIGHT, TARGET = 365, 25, 0.9
NIGHTS_TO_ANSWER = 7


def overconfident(scores: Floats, night: int) -> Floats:
    """The best rate that truly meets 90% is 70%."""
    return scores**1.5


def just_below_target(scores: Floats, night: int) -> Floats:
    return np.full(len(scores), TARGET - 0.005)


def worse_midway(scores: Floats, night: int, *, loss: float) -> Floats:
    """The scores stay as they were, so only audits can tell."""
    return scores**1.5 * (1 - loss * (night >= NIGHTS // 2))


class Scenario(NamedTuple):
    chance_right: Callable[[Floats, int], Floats] = overconfident
    monthly_change: float = 0.1
    """Each month's model raises the chances of being right to a power that is this far from 1, typically."""
    skipped: float = 0
    left_open: float = 0
    """The shares of the model's errors whose audits coders skip, and never come to."""
    audit_share: float | None = None


SCENARIOS = {
    "An overconfident model": Scenario(),
    "Just below the target at every score": Scenario(just_below_target, monthly_change=0),
    "5% worse from midway": Scenario(partial(worse_midway, loss=0.05)),
    "25% worse from midway": Scenario(partial(worse_midway, loss=0.25)),
    "Just below the target, and coders skip its errors": Scenario(just_below_target, 0, skipped=1),
    "10% worse from midway, and its errors are left open": Scenario(
        partial(worse_midway, loss=0.1), left_open=1
    ),
    "10% worse from midway, with the audit share fixed at 20%": Scenario(
        partial(worse_midway, loss=0.1), audit_share=0.2
    ),
}


class Year(NamedTuple):
    false: bool
    """Whether a certificate ever covered firms of which fewer than the target were truly right."""
    first_night: float
    stopped: bool
    """Whether auto-acceptance stopped after it had begun."""
    lag: float
    """How many nights the certificate was behind, on average."""
    automated: int
    automated_errors: int


def play_year(scenario: Scenario, seed: int) -> Year:
    random = np.random.default_rng(seed)
    scores = random.beta(1.3, 0.35, (NIGHTS, FIRMS_A_NIGHT))
    powers = np.exp(scenario.monthly_change * random.standard_normal(NIGHTS // 30 + 1))
    chances = [scenario.chance_right(row, night) ** powers[night // 30] for night, row in enumerate(scores)]
    right, draws, habits = random.random(scores.shape) < chances, *random.random((2, *scores.shape))
    # A skipped audit looks like an error at once, and an open one only when it is overdue.
    left_open = ~right & (habits >= scenario.skipped) & (habits < scenario.skipped + scenario.left_open)
    candidate_sizes = (scores[:, :, None] >= CANDIDATES).sum(axis=1).astype(float)
    shares, cutoffs, sizes = np.zeros(NIGHTS), np.full(NIGHTS, np.inf), np.zeros(NIGHTS)
    drawn, automated = np.zeros((2, *scores.shape), dtype=bool)
    run: CertifiedRun | None = None
    false, first_night, stopped, lags = False, np.inf, False, []
    for night in range(NIGHTS):
        nights, firms = np.nonzero(drawn[:night])
        waiting = left_open[nights, firms] & (nights >= night - NIGHTS_TO_ANSWER)
        history = AuditHistory(
            shares[:night],
            cutoffs[:night],
            sizes[:night],
            candidate_sizes[:night],
            np.arange(night) // 30,
            int(nights[waiting].min(initial=night)),
            nights,
            scores[nights, firms],
            right[nights, firms],
            waiting,
        )
        attempt = run.attempt + 1 if run else 1
        run, accepting, candidate = guarantee.review(history, TARGET, run, earliest=0, attempt=attempt)
        cutoff, share = None, steering.trial_share(FIRMS_A_NIGHT)
        if run:
            if candidate is not None:
                cutoffs[run.first : night] = CANDIDATES[candidate]
                sizes[run.first : night] = candidate_sizes[run.first : night, candidate]
            covered = slice(run.first, run.last + 1)
            codes = right[covered][scores[covered] >= cutoffs[covered, None]]
            false |= bool(codes.sum() < TARGET * len(codes))
            first_night = min(first_night, night)
            lags.append(night - 1 - run.last)
            since = history.since(run.first)
            if accepting and (cutoff := steering.next_cutoff(since, TARGET)) is not None:
                cutoffs[night], sizes[night] = cutoff, (scores[night] >= cutoff).sum()
                share = steering.next_share(since, TARGET, FIRMS_A_NIGHT, behind=run.last < history.due - 1)
            stopped |= cutoff is None
        shares[night] = scenario.audit_share or share
        drawn[night] = draws[night] < shares[night]
        automated[night] = (scores[night] >= cutoffs[night]) & ~drawn[night]
    lag = float(np.mean(lags)) if lags else np.nan
    return Year(false, first_night, stopped, lag, int(automated.sum()), int((automated & ~right).sum()))


def row_of(years: list[Year]) -> str:
    false, first_nights, stopped, lags, automated, errors = map(np.array, zip(*years, strict=True))
    first = np.median(first_nights)
    cells = [
        f"{false.mean():.1%}",
        f"{np.isfinite(first_nights).mean():.1%}",
        f"{first:.0f}" if np.isfinite(first) else "",
        f"{stopped.mean():.1%}",
        f"{np.nanmedian(lags):.0f}" if np.isfinite(first) else "",
        f"{automated.mean() / (NIGHTS * FIRMS_A_NIGHT):.1%}",
        f"{1 - errors.sum() / automated.sum():.1%}" if automated.sum() else "",
        f"{(errors > (1 - TARGET) * automated).mean():.1%}",
    ]
    return " | ".join(cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=1000)
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.years)
    print(
        "| scenario | years with a false certificate | with any | median night of the first "
        "| years in which acceptance stops | nights behind | firms that need no person | their accuracy "
        "| years in which that is below target |\n|---|---|---|---|---|---|---|---|---|"
    )
    with ProcessPoolExecutor() as pool:
        for name, scenario in SCENARIOS.items():
            years = list(pool.map(partial(play_year, scenario), seeds, chunksize=10))
            print(f"| {name} | {row_of(years)} |", flush=True)


if __name__ == "__main__":
    main()
