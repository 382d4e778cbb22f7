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
from reviewer.scoring.models import Batch, Certificate, Prediction

PAUSED = (
    "Auto-acceptance is paused, because later audits found too many errors or were not answered. "
    "Have coders answer any audits that wait. It resumes by itself once audits support the target again."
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

    @property
    def on_trial(self) -> list[Batch]:
        """The latest batches that accept nothing, and that a trial may still certify."""
        return self.batches[guarantee.trial_start(self.history, self.earliest) :]

    def audit_share(self, firms: int) -> float:
        """For a next batch of this size, where the supervisor has not fixed the share."""
        if self.certificate is None or self.cutoff is None:
            return steering.trial_share(firms)
        ids = [batch.pk for batch in self.batches]
        behind = bisect_right(ids, self.certificate.last_batch or 0) < self.history.due
        run = self.history.since(bisect_left(ids, self.certificate.first_batch))
        return steering.next_share(run, float(self.certificate.target) / 100, firms, behind=behind)


def assess(policy: Project, *, without: Batch | None = None, reapplying: bool = False) -> Assessment:
    """Look at the audits of every ranked batch, ``without`` one that has no cut-off yet.

    A cut-off is chosen anew only for batches that already aim at this target, unless a supervisor is
    ``reapplying`` the policy to every batch of the open periods.
    """
    before, target = policy.certificate, policy.target_accuracy
    changed = reapplying and policy.batches.open().exclude(target_asked=target).exists()
    first = _first_usable(policy, ignore_shifts=changed)
    ranked = policy.batches.ranked().exclude(pk=without.pk if without else 0).select_related("period")
    start = min(first, before.first_batch) if before else first
    batches = list(ranked.defer("explanation").filter(pk__gte=start))
    other_aims = [each.pk + 1 for each in batches if each.target_asked != target and not changed]
    earliest = bisect_left([batch.pk for batch in batches], max([first, *other_aims]))
    history = read_history(policy, batches, candidates_from=earliest, reapplying=reapplying)
    return _review(policy, Assessment(batches, history, earliest, _next_attempt(policy)), before)


def assess_alone(project: Project, batch: Batch) -> Assessment:
    """For a batch whose trial was cut short by the batches after it. It counts as a further attempt."""
    history = read_history(project, [batch], candidates_from=0)
    return _review(project, Assessment([batch], history, 0, _next_attempt(project) + 1), None)


def _review(policy: Project, assessment: Assessment, before: Certificate | None) -> Assessment:
    target, history = float(policy.target_accuracy or 0) / 100, assessment.history
    ids = [batch.pk for batch in assessment.batches]
    run, accepting, candidate = guarantee.review(
        history,
        target,
        _as_run(before, ids) if before else None,
        earliest=assessment.earliest,
        attempt=assessment.attempt,
    )
    if run is None or run.last < run.first:
        return assessment
    if candidate is not None:
        history = history.at_candidate(candidate)
    covered = slice(run.first, run.last + 1)
    certificate = Certificate(
        model_version_id=assessment.batches[run.last].model_version_id,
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


def _first_usable(policy: Project, *, ignore_shifts: bool) -> int:
    """The id of the first batch that a new certificate could begin with."""
    closed = Q(period__closed_at__isnull=False)
    ends = policy.batches.ranked().aggregate(
        last=Max("pk", default=0),
        first_open=Min("pk", filter=~closed),
        # What a closed period accepted cannot be cut again.
        final=Max("pk", filter=closed & Q(cutoff__isnull=False), default=0),
        afresh=Max("pk", filter=Q(starts_afresh=True), default=0),
    )
    shift = 0 if ignore_shifts else since_last_shift(policy).values_list("pk", flat=True).first() or 0
    return max(
        ends["first_open"] or ends["last"] + 1,
        ends["final"] + 1,
        ends["afresh"],
        shift,
        _since_adviser(policy),
    )


def _since_adviser(project: Project) -> int:
    """The batch after the last one whose second opinions were from another language model or prompt, or none."""
    latest = project.batches.ranked().values_list("adviser", flat=True).last()
    others = project.batches.ranked().exclude(adviser=latest or "")
    return others.aggregate(last=Max("pk", default=-1))["last"] + 1


def check_adviser(batch: Batch) -> None:
    """A certificate does not pass to another language model or prompt, or from or to having none."""
    project = batch.project
    if project.certificate and project.certificate.first_batch < _since_adviser(project):
        log(
            project,
            f"The certificate has ended, because {batch} has second opinions from {batch.adviser or 'no model'}.",
        )
        issue(project, None)


def _as_run(certificate: Certificate, ids: list[int]) -> CertifiedRun:
    first = bisect_left(ids, certificate.first_batch)
    trial_end = bisect_right(ids, certificate.last_trial_batch) - 1
    last = bisect_right(ids, certificate.last_batch or 0) - 1
    return CertifiedRun(first, trial_end, last, certificate.attempt, certificate.risk)


def _next_attempt(project: Project) -> int:
    """The number after those of the certificates that were begun in the past year."""
    issued = Certificate.objects.filter(model_version__project=project, attempt__gt=0)
    runs = issued.values_list("attempt", "first_batch").annotate(begun=Min("created_at"))
    return 1 + max((row[0] for row in runs.filter(begun__gt=timezone.now() - timedelta(days=365))), default=0)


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
        none_in_force = "No certificate is in force, so new batches go to people."
        text = describe(certificate) if certificate else none_in_force
        log(project, text)
        transaction.on_commit(
            lambda: mail_supervisors(project, "Auto-acceptance is paused", text), robust=True
        )


def _terms(certificate: Certificate | None) -> list[object]:
    names = [field.attname for field in Certificate._meta.fields if field.name not in ("id", "created_at")]
    return [getattr(certificate, name) for name in names] if certificate else []


def what_is_certified(certificate: Certificate) -> str:
    ends = Batch.objects.filter(pk__in=[certificate.first_batch, certificate.last_batch or 0]).order_by("pk")
    days = dict.fromkeys(f"{timezone.localdate(each.ranked_at):%Y-%m-%d}" for each in ends)
    when = f"from {' to '.join(days)}" if len(days) > 1 else f"on {''.join(days)}"
    weighed = Prediction.objects.filter(
        batch__project=certificate.model_version.project_id,
        batch__pk__range=(certificate.first_batch, certificate.last_batch or 0),
        own_score__isnull=False,
    )
    adviser = next((each.adviser for each in ends), "")
    advised = f", with second opinions from {adviser}," if adviser and weighed.exists() else ""
    return (
        f"Certified: the model{advised} was right on at least {rate(certificate.target)} of the "
        f"{counted(certificate.size, 'firm')} that reached the cut-off {when} "
        f"({certificate.firms:,} audited, {certificate.errors:,} wrong or unanswered)."
    )


def describe(certificate: Certificate) -> str:
    """What a certificate in force covers, and what becomes of new firms."""
    sentences = [what_is_certified(certificate)]
    batches = Batch.objects.filter(project=certificate.model_version.project_id)
    later = batches.filter(pk__gt=certificate.last_batch or 0)
    if firms := later.aggregate(firms=Sum("accepted"))["firms"]:
        sentences.append(f"It does not yet cover {counted(firms, 'firm')} accepted since.")
    if certificate.cutoff is None:
        return " ".join([*sentences, PAUSED])
    sentences.append(f"New firms are accepted from a score of {lowest_score(certificate.cutoff)}.")
    return " ".join(sentences)
