"""What a project's audits certify for its target accuracy. ``classifier.guarantee`` has the statistics."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np
from django.db import transaction
from django.db.models import Max, Min, Q, Sum
from django.utils import timezone

from classifier import guarantee, steering
from classifier.guarantee import CANDIDATES, AuditHistory, CertifiedRun
from reviewer.core.formatting import counted, lowest_score, rate
from reviewer.projects.mail import mail_supervisors
from reviewer.projects.models import Project
from reviewer.projects.services import log
from reviewer.quality.audit_history import read_history
from reviewer.quality.drift import since_last_shift
from reviewer.scoring.models import Batch, Certificate

PAUSED = (
    "Auto-acceptance is paused, because later audits found too many errors or were not answered. "
    "It resumes by itself when audits support the target again."
)


@dataclass(frozen=True)
class Assessment:
    """What the audits support now. Nothing in it has been saved."""

    batches: list[Batch]
    history: AuditHistory
    earliest: int
    """The place of the first batch whose cut-off may be chosen anew."""
    attempt: int
    """The number that a new certificate would have."""
    certificate: Certificate | None = None
    new_cutoff: float | None = None
    """What a trial has just passed, for the certificate's first batch and all after it."""

    @property
    def cutoff(self) -> float | None:
        """For the next batch."""
        return self.certificate.cutoff if self.certificate else None

    def audit_share(self, firms: int) -> float:
        """For a next batch of this size, where the supervisor has not fixed the share."""
        if self.certificate is None or self.cutoff is None:
            return steering.trial_share(firms)
        ids = [batch.pk for batch in self.batches]
        behind = bisect_right(ids, self.certificate.last_batch or 0) < self.history.due
        run = self.history.since(bisect_left(ids, self.certificate.first_batch))
        return steering.next_share(run, float(self.certificate.target) / 100, firms, behind=behind)


def assess(policy: Project, *, without: Batch | None = None, reconsider: bool = False) -> Assessment:
    """Look at the audits of every ranked batch, ``without`` one that has no cut-off yet.

    A cut-off is chosen anew only for batches that already aim at this target. With ``reconsider``, it is for
    any batch of an open period.
    """
    target, before = policy.target_share, policy.certificate
    assert target is not None
    first = _first_usable(policy, reconsider)
    ranked = policy.batches.ranked().exclude(pk=without.pk if without else 0).select_related("period")
    batches = list(
        ranked.defer("explanation").filter(pk__gte=min(first, before.first_batch) if before else first)
    )
    ids = [batch.pk for batch in batches]
    others = (
        [] if reconsider else [each.pk for each in batches if each.target_asked != policy.target_accuracy]
    )
    earliest = bisect_left(ids, max([first, *(pk + 1 for pk in others)]))
    run = _as_run(before, ids) if before else None
    history = read_history(policy, batches, candidates_from=earliest)
    attempt = _attempts(policy) + 1
    run, accepting, candidate = guarantee.review(history, target, run, earliest=earliest, attempt=attempt)
    assessment = Assessment(batches, history, earliest, attempt)
    if run is None or run.last < run.first:
        return assessment
    if candidate is not None:
        history = history.at_candidate(candidate)
    covered = slice(run.first, run.last + 1)
    certificate = Certificate(
        model_version_id=batches[run.last].model_version_id,
        first_batch=ids[run.first],
        last_batch=ids[run.last],
        last_trial_batch=ids[run.trial_end] if run.trial_end >= 0 else 0,
        attempt=run.attempt,
        risk=run.risk,
        target=policy.target_accuracy or 0,
        cutoff=steering.next_cutoff(history.since(run.first), target) if accepting else None,
        size=int(history.sizes[covered].sum()),
        firms=int(history.in_slices(np.ones_like(history.right))[covered].sum()),
        errors=int(history.in_slices(~history.right)[covered].sum()),
    )
    new_cutoff = None if candidate is None else float(CANDIDATES[candidate])
    return replace(assessment, history=history, certificate=certificate, new_cutoff=new_cutoff)


def _first_usable(policy: Project, reconsider: bool) -> int:
    """The id from which batches can start a certificate: those of open periods that still have their firms."""
    batches = policy.batches.ranked()
    ends = batches.aggregate(
        closed=Max("pk", filter=Q(period__closed_at__isnull=False), default=0),
        # Under a target, rescoring leaves the accepted firms where they are.
        rescored=Max("pk", filter=Q(rescored=True) & (Q(target_asked=None) | Q(cutoff=None)), default=0),
    )
    shift = 0 if reconsider else since_last_shift(policy).values_list("pk", flat=True).first() or 0
    return max(ends["closed"] + 1, ends["rescored"], shift)


def _as_run(certificate: Certificate, ids: list[int]) -> CertifiedRun:
    first, trial_end = (
        bisect_left(ids, certificate.first_batch),
        bisect_right(ids, certificate.last_trial_batch) - 1,
    )
    last = bisect_right(ids, certificate.last_batch or 0) - 1
    return CertifiedRun(first, trial_end, last, certificate.attempt, certificate.risk)


def _attempts(project: Project) -> int:
    """How many certificates were begun in the past year."""
    issued = Certificate.objects.filter(model_version__project=project, attempt__gt=0)
    runs = issued.values_list("first_batch", "attempt").annotate(begun=Min("created_at"))
    return runs.filter(begun__gt=timezone.now() - timedelta(days=365)).count()


def issue(project: Project, certificate: Certificate | None) -> None:
    """Put a certificate in force, or none. The caller has locked the project."""
    before = project.certificate
    if _terms(certificate) == _terms(before):
        return
    if certificate:
        certificate.save()
    project.certificate = certificate
    project.save()
    was, now = (
        each and each.cutoff is not None and (each.first_batch, each.target) for each in (before, certificate)
    )
    if now and certificate and now != was:
        log(project, describe(certificate))
    elif was and not now:
        text = (
            describe(certificate)
            if certificate
            else "No certificate is in force, so new batches go to people."
        )
        log(project, text)
        transaction.on_commit(
            lambda: mail_supervisors(project, "Auto-acceptance is paused", text), robust=True
        )


def _terms(certificate: Certificate | None) -> list[object]:
    names = [field.attname for field in Certificate._meta.fields if field.name not in ("id", "created_at")]
    return [getattr(certificate, name) for name in names] if certificate else []


def describe(certificate: Certificate) -> str:
    batches = Batch.objects.filter(project=certificate.model_version.project_id).order_by("pk")
    last = certificate.last_batch or 0
    ends = batches.filter(pk__in=[certificate.first_batch, last])
    days = dict.fromkeys(f"{timezone.localdate(each.ranked_at):%Y-%m-%d}" for each in ends)
    when = f"from {' to '.join(days)}" if len(days) > 1 else f"on {''.join(days)}"
    sentences = [
        f"Certified: the model was right on at least {rate(certificate.target)} of the "
        f"{counted(certificate.size, 'firm')} that reached the cut-off {when} "
        f"({certificate.firms:,} audited, {certificate.errors:,} wrong or unanswered)."
    ]
    if later := batches.filter(pk__gt=last).aggregate(firms=Sum("accepted"))["firms"]:
        sentences.append(f"It does not yet cover {counted(later, 'firm')} accepted since.")
    if certificate.cutoff is None:
        return " ".join([*sentences, PAUSED])
    return " ".join(
        [*sentences, f"New firms are accepted from a score of {lowest_score(certificate.cutoff)}."]
    )
