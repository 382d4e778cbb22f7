"""How often a certified threshold misses its target, beside the naive one, in seeded simulations.

python -m benchmarks.certificates
"""

from typing import NamedTuple

import numpy as np

from classifier.selection import Sample, certify, threshold_grid

POPULATION = 50_000


class Result(NamedTuple):
    missed: float
    """The share of trials whose threshold is truly below the target."""
    rate: float
    """The mean rate chosen, a trial that chooses none counting as zero."""


def simulate(audited: int, target: float, trials: int = 1000, seed: int = 0) -> tuple[Result, Result, float]:
    """The certified and the naive result, and the best rate that truly meets the target.

    The model is overconfident: a firm with score s is right with probability s to the power of 1.5.
    The naive threshold is the loosest at which the audited firms reach the target.
    """
    random = np.random.default_rng(seed)
    scores = np.sort(random.beta(1.3, 0.35, POPULATION))[::-1]
    chances = scores**1.5
    true_accuracy = np.cumsum(chances) / np.arange(1, POPULATION + 1)
    grid = threshold_grid(scores)
    accepted = np.zeros((2, trials), dtype=int)
    for trial in range(trials):
        drawn = random.integers(POPULATION, size=audited)
        sample = Sample(scores[drawn], random.random(audited) < chances[drawn])
        naive = min((each for each in grid if (sample.above(each).accuracy or 0) >= target), default=None)
        for method, threshold in enumerate((certify(sample, target, grid).threshold, naive)):
            accepted[method, trial] = 0 if threshold is None else (scores >= threshold).sum()
    missed = (accepted > 0) & (true_accuracy[accepted - 1] < target)
    certified, naive_result = (
        Result(missed[each].mean(), accepted[each].mean() / POPULATION) for each in (0, 1)
    )
    return certified, naive_result, float((true_accuracy >= target).mean())


def main() -> None:
    print("| target | audited firms | certified: misses | rate | naive: misses | rate | best true rate |")
    print("|---|---|---|---|---|---|---|")
    for target, audited in ((0.9, 100), (0.9, 300), (0.9, 1000), (0.95, 1000)):
        certified, naive, best = simulate(audited, target)
        figures = f"{certified.missed:.1%} | {certified.rate:.0%} | {naive.missed:.1%} | {naive.rate:.0%} | {best:.0%}"
        print(f"| {target:.0%} | {audited:,} | {figures} |")


if __name__ == "__main__":
    main()
