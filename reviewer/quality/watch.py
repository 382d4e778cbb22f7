"""What happens by itself when scores or audits come in: alarms, suspension and new certificates."""

from typing import Any

from django.db import transaction
from django.db.models import Max

from classifier.selection import error_bound
from reviewer.coding.models import Decision
from reviewer.firms.mail import mail_supervisors
from reviewer.firms.models import Aim, Blind, Lane, Project
from reviewer.firms.projects import lock_project, log
from reviewer.formats import percent, rate
from reviewer.quality import certificates
from reviewer.quality.audits import accepted_tally, latest_accepted_audits
from reviewer.quality.drift import shifts
from reviewer.quality.models import Trouble
from reviewer.quality.policy import recertify
from reviewer.scoring.models import Batch

AUDIT_WINDOW = 300


def after_scoring(*, batch: Batch, **signal: Any) -> None:
    project = batch.project
    for shift in [] if batch.rescored else list(shifts(batch)):
        _raise_alarm(project, shift.trouble, shift.text, shift.first_batch)
    if project.aim == Aim.ACCURACY:
        certificates.issue(project, batch.model_version)


def after_decision(*, decision: Decision, **signal: Any) -> None:
    project, prediction = decision.project, decision.prediction
    if project.target_accuracy is None or prediction is None or decision.filing.blind != Blind.AUDIT:
        return
    check_accuracy(project)
    # A certificate is drawn up when a batch's audit is whole, not after each answer: looking again and
    # again, and stopping at the first pass, would pass too often.
    open_audits = prediction.batch.filings.filter(blind=Blind.AUDIT, lane=Lane.CODERS)
    if project.aim == Aim.ACCURACY and not open_audits.exists():
        with transaction.atomic():
            lock_project(project)
            if project.aim == Aim.ACCURACY and not project.suspended:
                recertify(project, prediction.batch.model_version)


def check_accuracy(project: Project) -> None:
    """Suspend auto-acceptance when the latest audits are below the target by more than chance."""
    assert project.target_accuracy is not None
    since = project.alarms.filter(trouble=Trouble.ACCURACY).aggregate(at=Max("cleared_at"))["at"]
    tally = accepted_tally(latest_accepted_audits(project, count=AUDIT_WINDOW, since=since))
    at_best = error_bound(tally.firms, tally.firms - tally.errors)
    if project.suspended or at_best >= project.target_accuracy / 100:
        return
    with transaction.atomic():
        lock_project(project)
        if not project.suspended:
            project.suspended = True
            project.save()
            text = (
                f"{percent(tally.accuracy, 1)} of the latest {tally.firms:,} audited firms were right, "
                f"against a target of {rate(project.target_accuracy or 0)}. "
                "New batches auto-accept nothing until a supervisor acts."
            )
            _raise_alarm(project, Trouble.ACCURACY, text)


def _raise_alarm(project: Project, trouble: Trouble, text: str, first_batch: int = 0) -> None:
    alarm = project.alarms.create(trouble=trouble, text=text, first_batch=first_batch)
    log(project, f"Alarm: {alarm}")
    transaction.on_commit(lambda: mail_supervisors(project, trouble.label, str(alarm)), robust=True)
