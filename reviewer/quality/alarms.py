"""Raising and dismissing alarms: for input that has drifted or says nothing, and for audits that break the target."""

from statistics import fmean

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from classifier.selection import error_bound
from reviewer.accounts.models import User
from reviewer.core.errors import Refusal
from reviewer.core.formatting import percent, rate
from reviewer.projects.mail import mail_supervisors
from reviewer.projects.models import Project
from reviewer.projects.services import lock_project, log
from reviewer.quality.audits import accepted_tally, latest_accepted_audits
from reviewer.quality.drift import shifts
from reviewer.quality.models import Alarm, AlarmKind
from reviewer.scoring.arrivals import recent_predictions
from reviewer.scoring.batches import no_business_warning
from reviewer.scoring.models import Batch

AUDIT_WINDOW = 300


def check_drift(batch: Batch) -> None:
    """Earlier audits say little of firms that are different, so a shift also ends the certificate in force."""
    project = batch.project
    for shift in [] if batch.rescored else list(shifts(batch)):
        ended = " The certificate has ended, so new firms go to people until audits certify them."
        text = shift.text + (ended if project.certificate_id else "")
        _raise_alarm(project, shift.kind, text, shift.first_batch)
        project.certificate = None
        project.save()


def check_texts(batch: Batch) -> None:
    """Some registers always lack many descriptions, so the share must also be twice the usual one."""
    project, firms = batch.project, batch.ranked.filter(no_business=True).count()
    warning = no_business_warning(batch, firms)
    if not warning or batch.rescored or project.alarms.filter(kind=AlarmKind.TEXTS, cleared_at=None).exists():
        return
    earlier = list(recent_predictions(batch.earlier_batches).values_list("no_business", flat=True))
    if firms / batch.size >= 2 * fmean(earlier or [0]):
        _raise_alarm(project, AlarmKind.TEXTS, warning)


def check_accuracy(project: Project) -> None:
    """Suspend auto-acceptance when the latest audits are below the target by more than chance."""
    assert project.target_accuracy is not None
    since = project.alarms.filter(kind=AlarmKind.ACCURACY).aggregate(at=Max("cleared_at"))["at"]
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
                "New batches auto-accept nothing until a supervisor applies the policy again."
            )
            _raise_alarm(project, AlarmKind.ACCURACY, text)


def _raise_alarm(project: Project, kind: AlarmKind, text: str, first_batch: int = 0) -> None:
    alarm = project.alarms.create(kind=kind, text=text, first_batch=first_batch)
    log(project, f"Alarm: {alarm}")
    transaction.on_commit(lambda: mail_supervisors(project, kind.label, str(alarm)), robust=True)


@transaction.atomic
def dismiss(*, alarm: Alarm, user: User) -> None:
    if alarm.kind == AlarmKind.ACCURACY:
        raise Refusal("This alarm ends when you apply a policy, the same or another.")
    if Alarm.objects.filter(pk=alarm.pk, cleared_at=None).update(cleared_at=timezone.now(), cleared_by=user):
        log(alarm.project, f"Dismissed the alarm: {alarm}", user)
