"""Choosing the next batch's cut-off and audit share under a target accuracy.

A certificate does not rely on these choices being good, only on their being made before the batch is audited.
Good ones keep it up to date while leaving people little to do. They were tuned on simulated years.
"""

from bisect import bisect_left

import numpy as np

from classifier.guarantee import (
    CANDIDATE_RISK,
    CANDIDATES,
    RECENT_AUDITS,
    AuditHistory,
    Floats,
    log_evidence,
    risk_of,
)

TRIAL_AUDITS = 600
"""The most that a batch is given while nothing is certified."""
USUAL_SHARE = 0.05
RECENT_BATCHES = 30
LONGEST_FORECAST = 1000


def trial_share(firms: int) -> float:
    """While nothing is certified every firm goes to a person anyway, so all of a small batch are audited."""
    return min(1.0, TRIAL_AUDITS / max(firms, 1))


def next_share(run: AuditHistory, target: float, firms: int, *, behind: bool) -> float:
    """The audit share for a batch of ``firms``. It falls as the run grows, since each error then matters less.

    It is raised while the certificate is ``behind``: while it does not cover every batch that was audited.
    """
    if _looks_worse(run, target):
        return max(trial_share(firms), USUAL_SHARE)
    allowed = (1 - target) * (run.sizes.sum() + firms / 2)
    share = max(17 / max(allowed, 1), min(USUAL_SHARE, trial_share(firms)))
    return min(1.0, min(share, trial_share(firms)) * (1.5 if behind else 1))


def _looks_worse(run: AuditHistory, target: float) -> bool:
    """Whether the latest audits suggest that errors have jumped. This is Page's CUSUM test.

    It can afford to be quick, since a false alarm costs only a night or two of extra audits.
    """
    usual, jumped = 0.6 * (1 - target), min(2.5 * (1 - target), 1 - target / 2)
    errors, right = (
        run.in_slices(each)[::-1][:RECENT_BATCHES] for each in (~run.right & ~run.waiting, run.right)
    )
    log_ratios = errors * np.log(jumped / usual) + right * np.log((1 - jumped) / (1 - usual))
    return bool(log_ratios.cumsum().max(initial=0) >= 3)


def next_cutoff(run: AuditHistory, target: float) -> float | None:
    """The lowest score at which recent audits beat the target by a margin, or else by the most that they do."""
    audits = _recent_audits(run)
    if not len(audits):
        return float(run.cutoffs.min())
    audits = audits[np.argsort(-run.audit_scores[audits], kind="stable")]
    scores, errors = run.audit_scores[audits], np.cumsum(~run.right[audits])
    allowed = (1 - target) * np.arange(1, len(audits) + 1)
    # A young run needs a wide margin to build up evidence. An old one, or one with many audits, needs less.
    maturity = 1 - 60 / max((1 - target) * run.sizes.sum(), 60)
    usable = np.maximum(0.35 + 0.3 * maturity, 1 - 4 / np.sqrt(allowed))
    # A cut-off takes all the firms that tie at it.
    possible = np.append(scores[:-1] > scores[1:], True)
    if (safe := possible & (errors + 0.5 <= usable * allowed)).any():
        return float(scores[safe][-1])
    spare = np.where(possible, allowed - errors, 0)
    return float(scores[spare.argmax()]) if spare.max() >= 1 else None


def _recent_audits(run: AuditHistory) -> np.ndarray:
    """Of whole batches only, since coders do not answer in a random order."""
    finished = np.bincount(run.audit_batches[run.waiting], minlength=len(run)) == 0
    finished[: run.due] = True
    audits = np.flatnonzero(finished[run.audit_batches])
    batches = run.audit_batches[audits]
    first = np.sort(batches)[-RECENT_AUDITS:].min(initial=max(len(run) - RECENT_BATCHES, 0))
    return audits[batches >= first]


def batches_to_certify(
    trial: AuditHistory, target: float, attempt: int, *, share: float, sizes: Floats, error_rates: Floats
) -> int | None:
    """About how many more batches a trial takes, or None if it is unlikely to pass.

    Args:
        share: the audit share of the batches to come.
        sizes: (candidates,) how many firms of such a batch reach each candidate.
        error_rates: (candidates,) the share of them that the model is expected to get wrong.
    """
    needed, shares = -np.log(risk_of(attempt) * CANDIDATE_RISK), np.append(trial.shares, share)
    whole = bool((shares == 1).all())

    def passes(batches: int, candidate: int) -> bool:
        cut, firms, rate = trial.at_candidate(candidate), batches * sizes[candidate], error_rates[candidate]
        waiting = cut.in_slices(cut.waiting)
        errors = np.append(cut.in_slices(~cut.right) - waiting * (1 - rate), firms * share * rate)
        audits = np.append(cut.in_slices(np.ones_like(cut.right)), firms * share)
        slices = np.append(cut.sizes, firms)
        return bool(log_evidence(shares, slices, errors, audits - errors, target, whole)[-1] >= needed)

    counts = range(LONGEST_FORECAST + 1)
    fewest = min(
        bisect_left(counts, True, key=lambda batches: passes(batches, candidate))
        for candidate in range(len(CANDIDATES))
    )
    return fewest if fewest in counts else None
