"""The nightly run of a project: collect new registrants, retrain if it is time, classify them, and send a summary."""

from datetime import datetime, time, timedelta

from django.conf import settings
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from classifier import ClassifierError
from reviewer.core.commands import Report
from reviewer.core.errors import Refusal
from reviewer.core.formatting import counted
from reviewer.edgar import feed
from reviewer.edgar.models import Feed
from reviewer.firms.models import Lane, Status
from reviewer.jobs.kinds import KINDS, Kind
from reviewer.jobs.models import UNFINISHED, Job
from reviewer.jobs.services import run_job_here
from reviewer.lifecycle.periods import next_training
from reviewer.lifecycle.retraining import retraining_is_due
from reviewer.nightly import inbox
from reviewer.projects.mail import mail_supervisors
from reviewer.projects.models import Project
from reviewer.quality.certificates import describe
from reviewer.scoring.models import Promotion
from reviewer.scoring.promotions import live_version

QUIET = "Nothing new arrived."


def active_projects() -> QuerySet[Project]:
    """All but those that have moved to a new edition."""
    return Project.objects.filter(moved_to=None)


def _run(job: Job, report: Report) -> str:
    project = job.its_project
    report(0, "Reading the inbox")
    lines = list(inbox.collect(project))
    if subscription := Feed.objects.filter(project=project).first():
        lines += feed.collect(subscription, report)
    if retraining_is_due(project):
        lines.append(_retrain(project, report))
    # Whatever is pending is classified, so an upload, and a night that was cut off, are caught up too.
    open_periods = project.periods.filter(closed_at=None)
    if project.filings.filter(period__in=open_periods, status=Status.PENDING).exists():
        if live_version(project) is None:
            lines.append(
                "The new firms were not classified, because the project has no model yet. Train one."
            )
        else:
            try:
                lines.append(run_job_here("classify", project_id=project.pk, report=report).result)
            except Refusal as error:
                mail_supervisors(project, "The nightly run failed", "\n".join([*lines, str(error)]))
                raise
    if not lines:
        return QUIET
    lines.append(f"Coders have {counted(project.filings.filter(lane=Lane.CODERS).count(), 'firm')} waiting.")
    project.refresh_from_db()
    if project.certificate:
        lines.append(describe(project.certificate))
    lines += [f"Alarm: {alarm}" for alarm in project.alarms.filter(cleared_at=None)]
    mail_supervisors(project, "Nightly summary", "\n".join(lines))
    return "\n".join(lines)


def _retrain(project: Project, report: Report) -> str:
    try:
        return run_job_here("train", project_id=project.pk, report=report, **next_training(project)).result
    except (Refusal, ClassifierError) as error:
        return f"Retraining failed, so the live model goes on. It will be tried again tomorrow. {error}"


def _due() -> list[int]:
    """Projects that had a model at the last scheduled time, and have not run since. Missed nights need one run."""
    if settings.NIGHTLY_AT == "off":
        return []
    now = timezone.localtime()
    last = datetime.combine(now.date(), time.fromisoformat(settings.NIGHTLY_AT), now.tzinfo)
    last -= timedelta(days=last > now)
    runs = Job.objects.filter(project=OuterRef("pk"), kind="nightly")
    had_model = Exists(Promotion.objects.filter(model_version__project=OuterRef("pk"), created_at__lt=last))
    ran = Exists(runs.filter(created_at__gte=last)) | Exists(runs.filter(state__in=UNFINISHED))
    return list(active_projects().filter(had_model).exclude(ran).values_list("pk", flat=True))


KINDS["nightly"] = Kind(_run, due=_due)
