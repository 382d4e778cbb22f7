"""Classifying: gather filings into batches, score them in chunks on any worker, then rank each once."""

from collections.abc import Iterator
from itertools import islice

from django.db import transaction
from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet
from django.dispatch import Signal
from django.utils import timezone

from reviewer.core.commands import Report
from reviewer.core.errors import Refusal
from reviewer.core.formatting import counted, percent, rate
from reviewer.core.sql import analyse
from reviewer.firms.counting import recount
from reviewer.firms.models import UNDECIDED, Blind, Filing, FilingQuerySet, Status
from reviewer.projects.models import Aim, Project
from reviewer.projects.services import lock_project, log
from reviewer.scoring.models import Basis, Batch, Prediction
from reviewer.scoring.predicting import predict
from reviewer.scoring.promotions import live_version

CHUNK = 250
LARGE = 1000
"""From this size, update PostgreSQL's statistics for a new batch. Its planner would assume that it is empty."""
MANY_FIRMS, MANY_SHARE = 5, 0.25
STATE = ("period_id", "batch_id", "status", "lane", "blind", "prediction_id", "given_industry_id")
KNOWN_FIRMS: dict[str, str] = {
    Basis.CHANGED: "Queued as a possible change of business",
    Basis.CHOSEN: "Given the new edition's code for their old one",
    Basis.DOUBTFUL: "Queued because their old code became several",
}

before_ranking = Signal()
"""Sent with a ``batch`` that has all its scores, and a ``report``. A receiver returns a line for the summary."""
scored = Signal()
"""Sent with a ``batch`` that has all its scores, for the policy to be applied to it."""


@transaction.atomic
def open_batches(*, project: Project, rescore: bool = False) -> None:
    """Make a batch of each open period's pending filings.

    With ``rescore``, it also takes the filings that another version scored and no person has decided.
    """
    lock_project(project)
    version = live_version(project)
    if version is None:
        raise Refusal(f"{project} has no model yet.", "train")
    # An interrupted batch is resumed, unless its version is no longer live.
    outdated = Q(batch__in=project.batches.exclude(model_version=version))
    wanted = Q(status=Status.PENDING) & (Q(batch=None) | outdated)
    if rescore:
        wanted |= outdated & rescorable(project)
    for period in project.periods.filter(closed_at=None):
        filings = period.filings.undecided().filter(wanted)
        if filings.exists():
            rescored = filings.exclude(status=Status.PENDING).exists()
            left_accepted = (
                period.filings.undecided().filter(outdated, status=Status.AUTO_ACCEPTED).exclude(wanted)
            )
            batch = Batch.objects.create(
                project=project,
                period=period,
                model_version=version,
                rescored=rescored,
                starts_afresh=rescored and not left_accepted.exists(),
            )
            if filings.update(batch=batch) >= LARGE:
                analyse(Filing, *STATE)
            recount(project, period=period, status__in=UNDECIDED if rescore else [Status.PENDING])


def replace_batch(batch: Batch, if_any: Q) -> None:
    """Move the firms that can be ranked again to a new batch, ``if_any`` of them meets a condition.

    The caller has locked the project.
    """
    project = batch.project
    filings = batch.filings.movable().filter(prediction__basis=Basis.NEW)
    if project.aim == Aim.ACCURACY and batch.cutoff is not None:
        filings = filings.filter(rescorable(project))
    elif project.aim == Aim.ACCURACY and filings.count() < batch.size:
        # Its audits must stand for all of its firms, so a batch on trial moves whole or not at all.
        return
    if not filings.filter(if_any).exists():
        return
    new = Batch.objects.create(
        project=project,
        period=batch.period,
        model_version=batch.model_version,
        rescored=True,
        replaces=batch.original,
    )
    if filings.update(batch=new) >= LARGE:
        analyse(Filing, *STATE)
    recount(project, period=batch.period, status__in=UNDECIDED)


def rescorable(project: Project) -> Q:
    """Under a target, accepted and blind firms stay with the version that scored them, as its certificate does."""
    return Q(status=Status.QUEUED) & ~Q(sector="") if project.aim == Aim.ACCURACY else Q()


def unranked(project: Project) -> QuerySet[Batch]:
    return project.batches.filter(ranked_at=None, period__closed_at=None).order_by("pk")


def chunks(batch: Batch) -> Iterator[tuple[int, int]]:
    """The first and last filing id of each chunk that is still to score."""
    ids = _unscored(batch).order_by("pk").values_list("pk", flat=True).iterator()
    while chunk := list(islice(ids, CHUNK)):
        yield chunk[0], chunk[-1]


def score_chunk(*, batch_id: int, first: int, last: int) -> None:
    batch = Batch.objects.select_related("model_version", "period", "project__scheme").get(pk=batch_id)
    chunk = _unscored(batch).filter(pk__range=(first, last))
    filings = chunk.select_related("firm", "document", "old_industry__scheme")
    Prediction.objects.bulk_create(predict(batch, list(filings)), ignore_conflicts=True)


def prepare_to_rank(batch: Batch, report: Report) -> list[str]:
    """Let later stages add to the predictions, outside any transaction, since they may wait for a server."""
    answers = [] if _unscored(batch).exists() else before_ranking.send(Batch, batch=batch, report=report)
    return [line for _, line in answers if line]


@transaction.atomic
def rank(batch: Batch) -> bool:
    """Queue a fully scored batch and auto-accept its top, all at once. Return False if it is not ready or is done."""
    lock_project(batch.project)
    if batch.filings.count() >= LARGE:
        analyse(Prediction, "batch_id", "basis")
    if not unranked(batch.project).filter(pk=batch.pk).exists() or _unscored(batch).exists():
        return False
    if not batch.predictions.exists():
        # Every filing was decided or replaced while the batch waited.
        Batch.objects.filter(pk=batch.pk).update(ranked_at=timezone.now())
        return False
    batch.size, batch.ranked_at = batch.ranked.count(), timezone.now()
    batch.save()
    scored.send(Batch, batch=batch)
    log(batch.project, describe(batch))
    return True


def describe(batch: Batch) -> str:
    """What happened and what to do next, and then the details, a line each."""
    queued = batch.filings.filter(status=Status.QUEUED).count()
    counts = dict(batch.predictions.values_list("basis").annotate(Count("pk")))
    kept = f", {counts[Basis.KEPT]:,} kept their earlier code" if Basis.KEPT in counts else ""
    accepted = batch.accepted + counts.get(Basis.CHOSEN, 0)
    headline = (
        f"Classified {counted(sum(counts.values()), 'firm')}: {accepted:,} auto-accepted, {queued:,} queued"
    )
    lines = [f"{headline}{kept}." + (" Coders can now work the queue." if queued else "")]
    if batch.size:
        asked = "" if batch.rate_asked is None else f"You asked for {rate(batch.rate_asked)}. "
        lines.append(
            f"{asked}{percent(batch.rate_reached, 1)} of the new firms were accepted. {batch.explanation}".strip()
        )
    counts["audit"] = batch.filings.filter(blind=Blind.AUDIT).count()
    labels: dict[str, str] = {"audit": "Drawn for a blind audit, whether accepted or queued", **KNOWN_FIRMS}
    lines += [f"{label}: {counts[basis]:,}." for basis, label in labels.items() if counts.get(basis)]
    if without := batch.ranked.filter(no_business=True).count():
        warning = no_business_warning(batch, without)
        lines.append(
            f"Warning: {warning}"
            if warning
            else f"Queued because their text describes no business: {without:,}."
        )
    lines.append(f"Period {batch.period}, model {batch.model_version}, batch id {batch.pk}.")
    return "\n".join(lines)


def no_business_warning(batch: Batch, firms: int) -> str:
    """Empty, unless this many firms whose text describes no business are too many for the batch."""
    if firms < max(MANY_FIRMS, MANY_SHARE * batch.size):
        return ""
    return (
        f"{firms:,} of the {batch.size:,} new firms were queued because their text describes no business. "
        "Check that the right column was imported as the text."
    )


def batch_prediction() -> QuerySet[Prediction]:
    """In a query of filings, what each one's batch predicts for it."""
    # Adding 0 disables the index on the batch. PostgreSQL assumes that a new batch is empty, and would read all of its
    # predictions once for each filing.
    predictions = Prediction.objects.alias(its_batch=F("batch_id") + 0)
    return predictions.filter(filing=OuterRef("pk"), its_batch=OuterRef("batch"))


def _unscored(batch: Batch) -> FilingQuerySet:
    return batch.filings.undecided().filter(~Exists(batch_prediction()))
