"""A project's recent arrivals, as one model version scores them.

They set a small batch's cut-off, and are what the preview and the drift alarms compare with. Coded firms
cannot stand in for them, since those fill up with the hard firms from the queue.
"""

from collections.abc import Collection
from statistics import median_low
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from classifier.selection import SMALL_BATCH
from reviewer.projects.models import Project
from reviewer.scoring.answers import answers
from reviewer.scoring.models import ArrivalScore, Basis, Batch, ModelVersion, Prediction

if TYPE_CHECKING:
    from classifier.base import IndustryClassifier

RECENT_FIRMS = 1000
RECENT_BATCHES = 40
OWN_SCORE = Coalesce("own_score", "score")
"""A prediction's score without any second opinion."""


class Arrival(NamedTuple):
    score: float
    sector: str


def recent_predictions(batches: QuerySet[Batch]) -> QuerySet[Prediction]:
    """The ranked firms of the latest batches: about ``RECENT_FIRMS``, or a random sample of many more."""
    # A rescored batch is only what people had left of others.
    latest = batches.filter(size__gt=0, rescored=False).order_by("-pk").values_list("pk", "size")
    sizes = dict(latest[:RECENT_FIRMS])
    # One bulk load among the nightly batches would otherwise set their cut-off for weeks.
    most = 10 * median_low(list(sizes.values())[:RECENT_BATCHES] or [0])
    usual = {batch: size for batch, size in sizes.items() if size <= most}
    taken, firms = [], 0
    for batch, size in (usual if sum(usual.values()) >= SMALL_BATCH else sizes).items():
        if firms >= RECENT_FIRMS:
            break
        taken.append(batch)
        firms += size
    return Prediction.objects.filter(
        batch__in=taken, basis=Basis.NEW, sample_key__lt=2 * RECENT_FIRMS / max(firms, 1)
    )


def recent_arrivals(version: ModelVersion, batches: QuerySet[Batch], *, own: bool = True) -> list[Arrival]:
    """A firm that the version has not scored keeps the score that it had on arrival.

    Unless only the model's ``own`` scores are wanted, a firm that got a second opinion keeps its combined score.
    """
    rescored = ArrivalScore.objects.filter(model_version=version, prediction=OuterRef("pk"))
    score = Coalesce(Subquery(rescored.values("score")), OWN_SCORE)
    if not own:
        itself = Q(batch=OuterRef("batch")) | Q(batch__replaces=OuterRef("batch"))
        combined = Prediction.objects.filter(itself, filing=OuterRef("filing"), own_score__isnull=False)
        score = Coalesce(Subquery(combined.order_by("-pk").values("score")[:1]), score)
    sector = Coalesce(Subquery(rescored.values("sector")), "sector")
    return [Arrival(*row) for row in recent_predictions(batches).values_list(score, sector)]


def reference_scores(version: ModelVersion, batches: QuerySet[Batch], *, own: bool = False) -> list[float]:
    """The scores of recent arrivals. Until there are ``SMALL_BATCH``, held-out firms make up the number."""
    scores = [each.score for each in recent_arrivals(version, batches, own=own)]
    if len(scores) < SMALL_BATCH:
        held_out = list(version.held_out.values_list("score", flat=True))
        if count := min(SMALL_BATCH - len(scores), len(held_out)):
            scores += np.quantile(held_out, (np.arange(count) + 0.5) / count, method="nearest").tolist()
    return scores


def score_arrivals(
    project: Project, model: "IndustryClassifier", learned: Collection[str]
) -> dict[int, Arrival]:
    """What a new model gives the recent arrivals, by their predictions. One that it learned is held out."""
    rows = recent_predictions(project.batches.all()).values_list(
        "pk", "filing__identifier", OWN_SCORE, "sector", "document__text", "filing__name"
    )
    held_out = {each.firm_id: (each.code, each.score) for each in model.held_out_}
    arrivals, best, unseen = {}, {}, {}
    for pk, firm, score, sector, text, name in rows.iterator():
        arrivals[pk] = Arrival(score, sector)
        if sector and firm not in learned:
            unseen[pk] = text, name
        elif sector and firm in held_out:
            best[pk] = held_out[firm]
    found = answers(model, [text for text, _ in unseen.values()], [name for _, name in unseen.values()], 1)
    best |= {pk: each.suggestions[0] for pk, each in zip(unseen, found, strict=True) if each.suggestions}
    tree = project.scheme.tree
    return arrivals | {
        pk: Arrival(round(score, 6), tree.roll_up(code, 1)) for pk, (code, score) in best.items()
    }
