"""Reading batches and their audits in the form that certificates are worked out from."""

from collections.abc import Sequence

import numpy as np
from django.db.models import Case, Count, F, Q, QuerySet, When
from django.db.models.functions import Greatest

from classifier.guarantee import CANDIDATES, AuditHistory, Floats
from reviewer.firms.models import UNDECIDED, Status
from reviewer.projects.models import Project
from reviewer.quality.audits import audits_of
from reviewer.scoring.barriers import barriers, barriers_as_cut, clear_of
from reviewer.scoring.models import Basis, Batch, Prediction

TAKEN_AWAY = (
    Q(filing__prediction=None)
    | ~Q(filing__prediction=F("pk"))
    | Q(filing__status=Status.IMPORTED, filing__assignment__industry=F("industry"))
)
"""Firms that nobody can audit now, and that are not known to be errors: rescored, replaced or imported."""


def read_history(
    policy: Project,
    batches: Sequence[Batch],
    *,
    candidates_from: int,
    least_share: float = 0,
    reapplying: bool = False,
) -> AuditHistory:
    """Only batches from the place ``candidates_from`` on are counted at each candidate, since that is slow.

    With ``least_share``, it is as if at least that share of each batch had been drawn for audit. When
    ``reapplying``, the policy's barriers replace those that the open batches were cut with.
    """
    # A closed batch that accepted nothing can never accept anything, so it is read as empty.
    places = {
        batch.pk: place
        for place, batch in enumerate(batches)
        if batch.cutoff is not None or not batch.period.closed_at
    }
    open_ids = {batch.pk for batch in batches if not batch.period.closed_at}
    acceptable = clear_of(barriers_as_cut(policy))
    if reapplying:
        is_open = Q(batch__in=open_ids)
        acceptable = (is_open & clear_of(barriers(policy))) | (~is_open & acceptable)
    firms = Prediction.objects.filter(acceptable, basis=Basis.NEW, batch__in=list(places))
    shares = np.array([max(batch.audit_share, least_share) for batch in batches])
    audits = {
        each.prediction: (places[each.batch], each.score, each.correct, False)
        for each in audits_of(policy, list(places), among=acceptable)
        if each.sample_key < shares[places[each.batch]]
    }
    drawn = firms.filter(sample_key__lt=Greatest("batch__audit_share", least_share))
    rows = drawn.values_list(
        "pk", "batch", "score", "filing__status", Case(When(TAKEN_AWAY, then=1), default=0)
    )
    lost_audits = set()
    for pk, batch, score, status, taken_away in rows:
        if pk not in audits and taken_away:
            lost_audits.add(batch)
        elif pk not in audits:
            audits[pk] = (places[batch], score, False, status in UNDECIDED and batch in open_ids)
    if lost_audits:
        # Audits say nothing of the firms that went the same way, so those leave the batch too.
        firms = firms.exclude(Q(batch__in=lost_audits) & TAKEN_AWAY)
    columns = np.array(list(audits.values()), dtype=float).reshape(-1, 4).T
    audit_batches, waiting = columns[0].astype(np.intp), columns[3].astype(bool)
    overdue = set(policy.batches.overdue().values_list("pk", flat=True))
    unfinished = (int(place) for place in set(audit_batches[waiting]) if batches[place].pk not in overdue)
    on_trial = firms.filter(batch__in=[batch.pk for batch in batches[candidates_from:]])
    return AuditHistory(
        shares=shares,
        cutoffs=np.array([np.inf if batch.cutoff is None else batch.cutoff for batch in batches]),
        sizes=_count_above(firms, [F("batch__cutoff")], batches)[:, 0],
        candidate_sizes=_count_above(on_trial, CANDIDATES.tolist(), batches),
        versions=np.array([batch.model_version_id for batch in batches], dtype=np.intp),
        due=min(unfinished, default=len(batches)),
        audit_batches=audit_batches,
        audit_scores=columns[1],
        right=columns[2].astype(bool),
        waiting=waiting,
    )


def _count_above(
    firms: QuerySet[Prediction], cutoffs: Sequence[float | F], batches: Sequence[Batch]
) -> Floats:
    """(batches, cutoffs) the firms at or above each cut-off."""
    counts = {f"above_{place}": Count("pk", filter=Q(score__gte=each)) for place, each in enumerate(cutoffs)}
    found = {batch: row for batch, *row in firms.values_list("batch").annotate(**counts)}
    rows = [found.get(batch.pk, [0] * len(cutoffs)) for batch in batches]
    return np.array(rows, dtype=float).reshape(len(batches), len(cutoffs))
