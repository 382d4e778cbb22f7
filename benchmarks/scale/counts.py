"""Counting from scratch what the product keeps up to date."""

from reviewer.firms.counting import recount
from reviewer.firms.models import Filing
from reviewer.projects.models import Project
from reviewer.quality.counting import confusions_among, recount_audits
from reviewer.quality.models import Confusion


def recount_all(project: Project) -> None:
    """For a project in which nobody is deciding."""
    recount(project)
    recount_audits(project, project.batches.all())
    project.confusions.all().delete()
    Confusion.objects.bulk_create(
        Confusion(project=project, suggested=suggested, given=given, firms=firms)
        for (_, suggested, given), firms in confusions_among(Filing.objects.filter(project=project)).items()
    )
