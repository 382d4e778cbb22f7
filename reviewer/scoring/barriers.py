"""The predictions that are never auto-accepted, whatever their rank."""

from django.db.models import Exists, OuterRef, Q, QuerySet

from reviewer.firms.models import Document
from reviewer.projects.models import Project
from reviewer.scoring.models import Prediction

# Not a join, which would fetch every text's row: the few with a problem have an index of their own.
PROBLEM = Q(Exists(Document.objects.filter(pk=OuterRef("document"), problem__gt="")))


def barriers(policy: Project) -> dict[str, Q]:
    """What keeps a firm from being auto-accepted, whatever its rank."""
    scheme = policy.scheme
    watched = [each for code in policy.always_review for each in (code, *scheme.tree.descendants(code))]
    return {
        "no usable text": Q(industry=None),
        "no business section that could be found": PROBLEM,
        f"a score below the floor of {100 * policy.score_floor:g}%": Q(score__lt=policy.score_floor),
        "an industry that always goes to a person": Q(
            industry__in=[scheme.industry_ids[code] for code in watched]
        ),
    }


def without_barriers(predictions: QuerySet[Prediction], policy: Project) -> QuerySet[Prediction]:
    for barrier in barriers(policy).values():
        predictions = predictions.exclude(barrier)
    return predictions
