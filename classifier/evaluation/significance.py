"""Whether a difference between two methods could be chance. Both tests are two-sided."""

from collections.abc import Sequence

import numpy as np
from scipy import stats

# Differences smaller than this are rounding errors.
ROUNDING = 1e-12


def between_runs(first: Sequence[float], second: Sequence[float]) -> float | None:
    """The p-value of Welch's t-test over runs, as in the paper. None with one run, or with no spread."""
    if min(len(first), len(second)) < 2 or max(np.ptp(first), np.ptp(second)) < ROUNDING:
        return None
    summaries = [(np.mean(each), np.std(each, ddof=1), len(each)) for each in (first, second)]
    return float(stats.ttest_ind_from_stats(*summaries[0], *summaries[1], equal_var=False).pvalue)


def between_firms(first: Sequence[float], second: Sequence[float]) -> float | None:
    """The p-value of a paired t-test on each firm's share of right answers.

    Runs differ only by their seed, so the test over runs cannot tell whether other firms would agree.
    """
    gaps = np.subtract(first, second)
    if len(gaps) < 2 or np.ptp(gaps) < ROUNDING:
        return None
    return float(stats.ttest_1samp(gaps, 0).pvalue)
