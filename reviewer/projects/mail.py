"""Email to a project's supervisors."""

import logging

from django.conf import settings
from django.core.mail import send_mail
from django.db.models import Q

from reviewer.accounts.models import User
from reviewer.projects.models import Project, Role
from reviewer.projects.services import log

logger = logging.getLogger(__name__)


def recipients(project: Project) -> list[str]:
    supervising = Q(is_superuser=True) | Q(memberships__project=project, memberships__role=Role.SUPERVISOR)
    users = User.objects.filter(supervising, is_active=True).exclude(email="")
    return sorted(set(users.values_list("email", flat=True)))


def mail_supervisors(project: Project, subject: str, text: str) -> None:
    """Send if a mail server is set. A failure goes to the project's log, and stops nothing."""
    if not settings.EMAIL_HOST or not (addresses := recipients(project)):
        return
    link = f"\n\n{settings.PUBLIC_URL}/projects/{project.pk}/supervise/" if settings.PUBLIC_URL else ""
    try:
        send_mail(" ".join(f"[{project}] {subject}".split()), text + link, None, addresses)
    except OSError as error:
        logger.warning("Mail to the supervisors of %s failed: %s", project, error)
        log(project, f"The email “{subject}” could not be sent: {error}")
