"""Classifying: gather filings into batches, score them in chunks on any worker, then rank each once."""

from collections.abc import Iterator

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.utils import timezone

from reviewer.errors import Refusal
from reviewer.firms.models import UNDECIDED, Filing, Lane, Project, Status
from reviewer.firms.projects import lock_project, log
from reviewer.formats import counted, percent, rate
from reviewer.scoring.acceptance import apply_policy
from reviewer.scoring.model_files import open_model
from reviewer.scoring.models import Batch, Prediction
from reviewer.scoring.releases import live_version

CHUNK = 250
SUGGESTIONS = 5


@transaction.atomic
def open_batches(*, project: Project, rescore: bool = False) -> None:
    """Make a batch of each open period's pending filings.

    With ``rescore``, it also takes the filings that another version scored and no person has decided.
    """
    lock_project(project)
    version = live_version(project)
    if version is None:
        raise Refusal(f"{project} has no model yet. Train one first: deepia train {project}")
    # A batch that was cut off is taken up again, unless its version is no longer live.
    wanted = Q(status=Status.PENDING) & (
        Q(batch=None) | Q(batch__in=project.batches.exclude(model_version=version))
    )
    if rescore:
        wanted |= Q(status__in=UNDECIDED, batch__in=project.batches.exclude(model_version=version))
    for period in project.periods.filter(closed_at=None):
        filings = period.filings.filter(wanted).exclude(lane=Lane.SUPERVISORS)
        if filings.exists():
            filings.update(batch=Batch.objects.create(project=project, period=period, model_version=version))


def unranked(project: Project) -> QuerySet[Batch]:
    return project.batches.filter(ranked_at=None, period__closed_at=None).order_by("pk")


def chunks(batch: Batch) -> Iterator[tuple[int, int]]:
    """The first and last filing id of each chunk that is still to score."""
    waiting = _unscored(batch).order_by("pk").values_list("pk", flat=True)
    last = 0
    while ids := list(waiting.filter(pk__gt=last)[:CHUNK]):
        last = ids[-1]
        yield ids[0], last


def score_chunk(*, batch_id: int, first: int, last: int) -> None:
    batch = Batch.objects.select_related("model_version", "project__scheme").get(pk=batch_id)
    rows = list(
        _unscored(batch).filter(pk__range=(first, last)).values_list("pk", "document", "document__text")
    )
    model, scheme = open_model(batch.model_version), batch.project.scheme
    texts = [text for _, _, text in rows]
    predictions = []
    for (filing, document, _), best, readable in zip(
        rows, model.top_k(texts, SUGGESTIONS), model.readable(texts), strict=True
    ):
        prediction = Prediction(batch=batch, filing_id=filing, document_id=document, score=0, suggestions=[])
        if readable:
            # Rounded, so that equal texts tie exactly and the export shows the number that was ranked.
            prediction.suggestions = [[code, round(score, 6)] for code, score in best]
            code, prediction.score = prediction.suggestions[0]
            prediction.industry_id, prediction.sector = (
                scheme.industry_ids[code],
                scheme.tree.roll_up(code, 1),
            )
        predictions.append(prediction)
    Prediction.objects.bulk_create(predictions, ignore_conflicts=True)


@transaction.atomic
def rank(batch: Batch) -> bool:
    """Queue a fully scored batch and auto-accept its top, all at once. Say whether this call did it."""
    lock_project(batch.project)
    if not unranked(batch.project).filter(pk=batch.pk).exists() or _unscored(batch).exists():
        return False
    own = batch.predictions.filter(filing=OuterRef("pk"))
    batch.filings.filter(Exists(own), status__in=UNDECIDED).exclude(lane=Lane.SUPERVISORS).update(
        status=Status.QUEUED,
        lane=Lane.CODERS,
        assignment=None,
        prediction=Subquery(own.values("pk")),
        score=Subquery(own.values("score")),
        sector=Subquery(own.values("sector")),
    )
    batch.size, batch.ranked_at = batch.predictions.count(), timezone.now()
    apply_policy(batch)
    log(batch.project, describe(batch))
    return True


def describe(batch: Batch) -> str:
    assert batch.rate_asked is not None
    return (
        f"{batch} ({batch.period}, model {batch.model_version}): {counted(batch.size, 'firm')}, "
        f"{batch.accepted:,} auto-accepted, {batch.filings.filter(status=Status.QUEUED).count():,} queued. "
        f"Rate asked for {rate(batch.rate_asked)}, reached {percent(batch.rate_reached, 1)}. {batch.explanation}"
    ).strip()


def _unscored(batch: Batch) -> QuerySet[Filing]:
    scored = Exists(batch.predictions.filter(filing=OuterRef("pk")))
    return batch.filings.filter(~scored, status__in=UNDECIDED)
