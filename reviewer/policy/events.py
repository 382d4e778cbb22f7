"""What the policy does by itself when a batch is scored, and when audits come in."""

from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef

from reviewer.coding.models import Decision, Pass
from reviewer.firms.models import Blind, Lane
from reviewer.policy.applying import admit, apply_cuts
from reviewer.policy.cutoffs import cut_for_target, cut_new
from reviewer.projects.models import Aim, Project
from reviewer.projects.services import lock_project
from reviewer.quality.alarms import check_accuracy, check_drift
from reviewer.quality.certificates import Assessment, assess, issue
from reviewer.scoring.models import Batch


def after_scoring(*, batch: Batch, **signal: Any) -> None:
    project = batch.project
    check_drift(batch)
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
                recertify(project)


def recertify(project: Project, *, without: Batch | None = None) -> Assessment:
    """Put in force what the audits support now. The caller has locked the project."""
    assessment = assess(project, without=without)
    certificate, cutoff = assessment.certificate, assessment.new_cutoff
    if certificate and cutoff is not None:
        if project.suspended:
            return assessment
        trial = [each for each in assessment.batches if each.pk >= certificate.first_batch]
        apply_cuts(project, [cut_for_target(each, project, cutoff, each.audit_share) for each in trial])
    issue(project, certificate)
    return assessment
