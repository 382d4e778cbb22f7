"""Which model version is live."""

from reviewer.projects.models import Project
from reviewer.scoring.models import ModelVersion, Promotion


def live_version(project: Project) -> ModelVersion | None:
    promotions = Promotion.objects.filter(model_version__project=project).select_related("model_version")
    promotion = promotions.order_by("pk").last()
    return promotion.model_version if promotion else None


def may_auto_accept(version: ModelVersion) -> bool:
    """A version that had too few firms to test on needs a supervisor's permission."""
    return version.validated or version.promotions.filter(trusted=True).exists()
