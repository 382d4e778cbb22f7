"""The demo project. Its firms are fictional and model-labelled, and no accuracy claim rests on them."""

from pathlib import Path

from django.db import transaction
from django.utils.crypto import salted_hmac

from reviewer.accounts.models import User
from reviewer.core.commands import Report
from reviewer.firms.importing.service import import_firms
from reviewer.firms.models import Status
from reviewer.jobs.services import run_job_here
from reviewer.lifecycle.periods import close_period
from reviewer.projects.models import Project, Role
from reviewer.projects.services import create_project, set_role
from reviewer.schemes.services import scheme_named
from reviewer.scoring.promotions import live_version

NAME = "Demo (fictional firms)"
FIRMS = Path(__file__).with_name("fictional_firms.csv")


def prepare_demo(report: Report) -> Project:
    """Do whichever steps are still to do, so that a second start, or one after Ctrl-C, keeps all work."""
    project = Project.objects.filter(name=NAME).first()
    if project is None:
        report(0, "Loading NAICS 2022 and the fictional firms")
        with transaction.atomic():
            project = create_project(name=NAME, scheme=scheme_named("naics2022"), level=3)
            import_firms(project=project, paths=[FIRMS])
            close_period(period=project.periods.reverse()[1])
    if live_version(project) is None:
        run_job_here("train", project_id=project.pk, report=report)
    if project.filings.filter(status=Status.PENDING, period__closed_at=None).exists():
        run_job_here("classify", project_id=project.pk, report=report)
    return project


@transaction.atomic
def demo_accounts(project: Project) -> dict[str, str]:
    """Passwords by account. They derive from the installation's secret key, so each start gives the same."""
    passwords = {}
    for role in (Role.SUPERVISOR, Role.CODER):
        name = f"demo-{role}"
        password = salted_hmac("demo password", name, algorithm="sha256").hexdigest()[:16]
        user, created = User.objects.get_or_create(username=name)
        if created:
            user.set_password(password)
            user.save()
            set_role(project=project, member=user, role=role)
        passwords[name] = password if created or user.check_password(password) else "(as you changed it)"
    return passwords
