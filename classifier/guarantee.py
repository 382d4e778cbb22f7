"""Certifying the accuracy of a running process of batches. docs/certificates.md explains it.

A batch's *slice* is its firms at or above its cut-off. A certificate says that the model's codes reached a
target over the slices of a run of batches. It assumes nothing about the models or the firms, only that
audits are drawn at random. So it survives retraining, and it holds however often it is looked at.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from classifier.selection import CONFIDENCE

Floats = NDArray[np.float64]

CANDIDATES = np.array([0.995, 0.98, 0.95, 0.92, 0.88, 0.84, 0.8, 0.7, 0.6, 0.5, 0.3, 0.0])
"""The cut-offs among which a trial chooses after seeing its audits. Each further one would weaken the test."""
CANDIDATE_RISK, OWN_CUTOFFS_RISK = 1 / 16, 1 / 4
"""How a certificate's risk is divided among the candidates, and the cut-offs that the batches already have."""
STAKES = 0.7 * 0.6 ** np.arange(14)
"""Relative to the first audit share. Large stakes prove a lot quickly, and small ones suit a low share later."""
EVIDENCE_TO_GO_ON = 0.25
"""Far less than a certificate takes, so that a few unlucky audits do not stop the work."""
RECENT_AUDITS = 1000


@dataclass(frozen=True)
class AuditHistory:
    """Batches in order, and the firms that were drawn from them for audit."""

    shares: Floats
    """(batches,) the chance that each firm had of being drawn."""
    cutoffs: Floats
    """(batches,) infinite where nothing is accepted."""
    sizes: Floats
    """(batches,) the firms in each slice."""
    candidate_sizes: Floats
    """(batches, candidates) the firms at or above each candidate."""
    versions: NDArray[np.intp]
    """(batches,) which model version scored each."""
    due: int
    """How many of the first batches should have all their audits answered by now."""
    audit_batches: NDArray[np.intp]
    audit_scores: Floats
    right: NDArray[np.bool_]
    """(audits,) whether a person has confirmed the model's code. An unanswered audit is an error."""
    waiting: NDArray[np.bool_]
    """(audits,) whether it is unanswered only because no coder has come to it yet."""

    def __len__(self) -> int:
        return len(self.shares)

    def since(self, first: int) -> Self:
        audits = self.audit_batches >= first
        return replace(
            self,
            shares=self.shares[first:],
            cutoffs=self.cutoffs[first:],
            sizes=self.sizes[first:],
            candidate_sizes=self.candidate_sizes[first:],
            versions=self.versions[first:],
            due=max(self.due - first, 0),
            audit_batches=self.audit_batches[audits] - first,
            audit_scores=self.audit_scores[audits],
            right=self.right[audits],
            waiting=self.waiting[audits],
        )

    def at_candidate(self, candidate: int) -> Self:
        """The same batches, had they all been cut at one of the candidates."""
        cutoffs = np.full(len(self), CANDIDATES[candidate])
        return replace(self, cutoffs=cutoffs, sizes=self.candidate_sizes[:, candidate])

    def in_slices(self, audits: NDArray[np.bool_]) -> Floats:
        """(batches,) how many of some audits are in each slice."""
        counted = audits & (self.audit_scores >= self.cutoffs[self.audit_batches])
        return np.bincount(self.audit_batches[counted], minlength=len(self)).astype(float)

    def evidence(self, target: float, *, of_the_model: bool = False) -> Floats:
        """(batches,) the log evidence that the slices up to each batch, taken together, reach the target."""
        errors, confirmed = self.in_slices(~self.right), self.in_slices(self.right)
        return log_evidence(self.shares, self.sizes, errors, confirmed, target, of_the_model)


def log_evidence(
    shares: Floats, sizes: Floats, errors: Floats, confirmed: Floats, target: float, of_the_model: bool
) -> Floats:
    """(batches,) the log evidence for the target: the wealth from betting that the errors are within it.

    With stake k and audit share p, a found error multiplies the wealth by 1 - k/p. An error is found with
    chance p, so on average it multiplies by 1 - k, whenever it occurs. Each error that the target allows
    divides by 1 - k. If there are more errors than that, the wealth is at most a martingale that starts at 1.
    By Ville's inequality, the chance that it ever reaches 1/risk is then at most that risk.

    ``of_the_model`` credits a little less. That also tests the model's chance of being right, which a lucky
    run of fully audited firms does not show.
    """
    first_share = next(iter(shares[shares > 0]), 1.0)
    stakes = STAKES * first_share
    # Most of the money goes on stakes that the usual audit shares can play.
    weights = np.where(stakes >= min(0.03, first_share / 4), 1, 0.05)
    shares, sizes, errors, confirmed = (each[:, None] for each in (shares, sizes, errors, confirmed))
    credit, playable = stakes if of_the_model else -np.log1p(-stakes), stakes < shares
    loss = -errors * np.log1p(-stakes / np.where(playable, shares, 1))
    # A stake above a batch's audit share cannot be played, so it takes every unconfirmed firm for an error.
    loss = np.where(playable, loss, credit * (sizes - confirmed))
    wealth = np.cumsum(credit * (1 - target) * sizes - loss, axis=0)
    largest = wealth.max(axis=1)
    return largest + np.log(np.exp(wealth - largest[:, None]) @ (weights / weights.sum()))


def risk_of(attempt: int) -> float:
    """A project's certificates share one risk. The first takes most, and the rest sum to the remainder."""
    # A later one is tried on two sets of batches, so its part is halved.
    return (1 - CONFIDENCE) * (0.8 if attempt == 1 else 0.1 / (attempt * (attempt - 1)))


class CertifiedRun(NamedTuple):
    """Batches that one certificate follows, as places in a history. It covers ``first`` to ``last``."""

    first: int
    trial_end: int
    """The last batch whose cut-off was chosen after its audits were seen."""
    last: int
    attempt: int
    risk: float


class Review(NamedTuple):
    run: CertifiedRun | None
    accepting: bool
    """Whether new batches may be auto-accepted."""
    candidate: int | None = None
    """The cut-off that a trial has just passed, for the batches from the run's first on."""


def review(
    history: AuditHistory, target: float, run: CertifiedRun | None, *, earliest: int, attempt: int
) -> Review:
    """Extend the certificate as far as the audits allow or, where they allow no more, try for a new one.

    ``earliest`` is the first batch whose cut-off may be chosen anew, and ``attempt`` numbers a new certificate.
    """
    starts, accepting = [_forget_old(history, earliest)], False
    if run:
        if run.trial_end == len(history) - 1 and run.first >= earliest:
            # Until another batch follows, further answers can still earn the trial a lower cut-off.
            again = run_trial(history, target, run.first, run.attempt)
            if again and CANDIDATES[again.candidate] < history.cutoffs[run.first :].min():
                return again
        run, accepting = _extend(history, target, run)
        starts = [_forget_old(history, max(run.last + 1, earliest))] if run.last < history.due - 1 else []
    starts.append(trial_start(history, earliest))
    tries = dict.fromkeys([*((first, attempt) for first in starts), restart(history, starts[-1], attempt)])
    trials = (run_trial(history, target, first, number) for first, number in tries)
    passed = [next(filter(None, trials), None)]
    if not run and history.sizes.any():
        passed.insert(0, _certify_as_cut(history, target, attempt))
    return max(filter(None, passed), key=lambda each: _size(history, each), default=Review(run, accepting))


def _size(history: AuditHistory, passed: Review) -> float:
    assert passed.run is not None
    run = history.since(passed.run.first)
    return (run if passed.candidate is None else run.at_candidate(passed.candidate)).sizes.sum()


def _extend(history: AuditHistory, target: float, run: CertifiedRun) -> tuple[CertifiedRun, bool]:
    evidence = history.since(run.first).evidence(target)
    passing = np.flatnonzero(evidence >= -np.log(run.risk))
    if not len(passing):
        return run._replace(last=run.first - 1), False
    last = run.first + int(passing[-1])
    so_far = evidence[max(last, history.due - 1) - run.first]
    return run._replace(last=last), bool(so_far >= np.log(EVIDENCE_TO_GO_ON))


def trial_start(history: AuditHistory, earliest: int) -> int:
    """The first of the latest batches that accept nothing."""
    accepting = np.flatnonzero(np.isfinite(history.cutoffs))
    return _forget_old(history, max(earliest, int(accepting.max(initial=-1)) + 1))


def restart(history: AuditHistory, first: int, attempt: int) -> tuple[int, int]:
    """The latest fresh start within a trial, and the attempt that it counts as.

    A new model version, or a much higher audit share, should not be held back by the batches before it.
    """
    shares, versions = history.shares[first:], history.versions[first:]
    changes = np.flatnonzero((shares[1:] > 2 * shares[:-1]) | (versions[1:] != versions[:-1]))
    # A trial that was audited whole forgets its old batches by itself.
    if not len(changes) or (shares == 1).all():
        return first, attempt
    return first + int(changes[-1]) + 1, attempt + len(changes)


def _forget_old(history: AuditHistory, first: int) -> int:
    """A trial may leave out old batches that were audited whole, since no chance went into what they showed."""
    if len(history.audit_batches) > RECENT_AUDITS:
        recent = min(np.sort(history.audit_batches)[-RECENT_AUDITS], history.due - 1)
        while first < recent and history.shares[first] == 1:
            first += 1
    return first


def run_trial(history: AuditHistory, target: float, first: int, attempt: int) -> Review | None:
    """Certify the batches from ``first`` on at the lowest candidate that passes, if one does."""
    if first >= len(history):
        return None
    trial, risk = history.since(first), risk_of(attempt)
    whole = bool((trial.shares == 1).all())
    known_errors = trial.audit_scores[~trial.right & (trial.audit_batches < trial.due)]
    spare = (1 - target) * trial.candidate_sizes.sum(axis=0) - (known_errors[:, None] >= CANDIDATES).sum(
        axis=0
    )
    # No stake can earn more than this, which saves working most candidates out.
    hopeful = spare * -np.log1p(-STAKES[0] * trial.shares.max()) >= -np.log(risk * CANDIDATE_RISK)
    for candidate in map(int, np.flatnonzero(hopeful)[::-1]):
        evidence = trial.at_candidate(candidate).evidence(target, of_the_model=whole)
        if (last := _last_passing(evidence, risk * CANDIDATE_RISK, trial.due)) is not None:
            # Where every firm was audited, choosing among candidates hid no error, and costs nothing later.
            left = risk if whole else risk * CANDIDATE_RISK
            return Review(CertifiedRun(first, len(history) - 1, first + last, attempt, left), True, candidate)
    return None


def _certify_as_cut(history: AuditHistory, target: float, attempt: int) -> Review | None:
    """Certify batches with the cut-offs that they already have, such as those of a fixed rate."""
    risk = risk_of(attempt) * OWN_CUTOFFS_RISK
    last = _last_passing(history.evidence(target, of_the_model=True), risk, history.due)
    return None if last is None else Review(CertifiedRun(0, -1, last, attempt, risk), True)


def _last_passing(evidence: Floats, risk: float, due: int) -> int | None:
    last = int(np.flatnonzero(evidence >= -np.log(risk)).max(initial=-1))
    return last if last >= max(due - 1, 0) else None
