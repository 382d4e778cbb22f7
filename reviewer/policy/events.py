"""What the policy does by itself when a batch is scored, and when audits come in."""

from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef

from classifier.selection import SMALL_BATCH
from reviewer.coding.models import Decision, Pass
from reviewer.firms.models import Blind, Lane
from reviewer.policy.applying import admit, apply_cuts
from reviewer.policy.cutoffs import cut_for_target, cut_new
from reviewer.projects.models import Aim, Project
from reviewer.projects.services import lock_project, log
from reviewer.quality.alarms import check_accuracy, check_drift, check_texts
from reviewer.quality.certificates import (
    Assessment,
    assess,
    assess_alone,
    check_adviser,
    issue,
    what_is_certified,
)
from reviewer.scoring.models import Batch


def after_scoring(*, batch: Batch, **signal: Any) -> None:
    project = batch.project
    check_texts(batch)
    check_drift(batch)
    check_adviser(batch)
    admit(cut_new(batch, recertify(project, without=batch) if project.aim == Aim.ACCURACY else None))


def after_decision(*, decision: Decision, **signal: Any) -> None:
    project, filing = decision.project, decision.filing
    if project.target_accuracy is None or filing.blind != Blind.AUDIT:
        return
    check_accuracy(project)
    # Unanswered audits count as errors, so there is little to gain until coders have come to them all.
    skipped = Exists(Pass.objects.filter(filing=OuterRef("pk")))
    waiting = project.filings.filter(~skipped, batch=filing.batch_id, blind=Blind.AUDIT, lane=Lane.CODERS)
    if project.aim == Aim.ACCURACY and not waiting.exists():
        with transaction.atomic():
            lock_project(project)
            if project.aim == Aim.ACCURACY:
                _finish_earlier_trial(project, filing.batch_id, recertify(project))


def recertify(project: Project, *, without: Batch | None = None) -> Assessment:
    """Put in force what the audits support now. The caller has locked the project."""
    assessment = assess(project, without=without)
    if assessment.new_cutoff is None or not project.suspended:
        _accept_trial(project, assessment)
        issue(project, assessment.certificate)
    return assessment


def _accept_trial(project: Project, assessment: Assessment) -> None:
    certificate, cutoff = assessment.certificate, assessment.new_cutoff
    if certificate and cutoff is not None:
        covered = [each for each in assessment.batches if each.pk >= certificate.first_batch]
        trial = [each for each in covered if not each.period.closed_at]
        cuts = [cut_for_target(each, project, cutoff, each.audit_share) for each in trial]
        apply_cuts(project, cuts, keep_barriers=True)


def _finish_earlier_trial(project: Project, batch_id: int | None, latest: Assessment) -> None:
    """A large batch can still be certified by itself when the project has moved on, as after a shift."""
    large = project.batches.open().filter(size__gte=SMALL_BATCH)
    uncut = large.filter(cutoff=None, target_asked=project.target_accuracy)
    batch = uncut.filter(pk=batch_id or 0).exclude(pk__in=[each.pk for each in latest.on_trial]).first()
    if batch and not project.suspended:
        alone = assess_alone(project, batch)
        if alone.certificate:
            _accept_trial(project, alone)
            alone.certificate.save()
            log(project, f"{batch}: {what_is_certified(alone.certificate)}")
