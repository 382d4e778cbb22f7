"""Which model version is live."""

from reviewer.firms.models import Project
from reviewer.scoring.models import ModelVersion, Release


def live_version(project: Project) -> ModelVersion | None:
    releases = Release.objects.filter(model_version__project=project).select_related("model_version")
    release = releases.order_by("pk").last()
    return release.model_version if release else None


def may_auto_accept(version: ModelVersion) -> bool:
    """A version with nothing to validate on needs a supervisor's word."""
    return version.validated or version.releases.filter(trusted=True).exists()
