"""Reading batches and their audits in the form that certificates are worked out from."""

from collections.abc import Sequence

import numpy as np
from django.db.models import Count, F, Q
from django.db.models.functions import Greatest

from classifier.guarantee import CANDIDATES, AuditHistory
from reviewer.firms.models import UNDECIDED
from reviewer.projects.models import Project
from reviewer.quality.audits import audits_of
from reviewer.scoring.barriers import without_barriers
from reviewer.scoring.models import Basis, Batch, Prediction


def read_history(
    policy: Project, batches: Sequence[Batch], *, candidates_from: int, least_share: float = 0
) -> AuditHistory:
    """Only batches from the place ``candidates_from`` on are counted at each candidate, since that is slow.

    With ``least_share``, it is as if at least that share of each batch had been drawn for audit.
    """
    places = {batch.pk: place for place, batch in enumerate(batches)}
    shares = np.array([max(batch.audit_share, least_share) for batch in batches])
    # A firm that was scored again, or whose text was replaced, has left its batch.
    firms = without_barriers(Prediction.objects.filter(basis=Basis.NEW, filing__prediction=F("pk")), policy)
    sizes, candidate_sizes = np.zeros(len(batches)), np.zeros((len(batches), len(CANDIDATES)))
    accepted = firms.filter(batch__in=list(places), score__gte=F("batch__cutoff"))
    for batch, size in accepted.values_list("batch").annotate(Count("pk")):
        sizes[places[batch]] = size
    above = {
        f"above_{place}": Count("pk", filter=Q(score__gte=each)) for place, each in enumerate(CANDIDATES)
    }
    for batch, *counts in (
        firms.filter(batch__in=list(places)[candidates_from:]).values_list("batch").annotate(**above)
    ):
        candidate_sizes[places[batch]] = counts

    drawn = firms.filter(batch__in=list(places), sample_key__lt=Greatest("batch__audit_share", least_share))
    audits = {
        pk: (places[batch], score, False, status in UNDECIDED and not batches[places[batch]].period.closed_at)
        for pk, batch, score, status in drawn.values_list("pk", "batch", "score", "filing__status")
    }
    for audit in audits_of(policy, list(places)):
        if audit.sample_key < shares[places[audit.batch]]:
            audits[audit.prediction] = (places[audit.batch], audit.score, audit.correct, False)
    columns = np.array(list(audits.values()), dtype=float).reshape(-1, 4).T
    audit_batches, waiting = columns[0].astype(np.intp), columns[3].astype(bool)
    overdue = set(policy.batches.overdue().values_list("pk", flat=True))
    unfinished = (int(place) for place in set(audit_batches[waiting]) if batches[place].pk not in overdue)
    return AuditHistory(
        shares=shares,
        cutoffs=np.array([np.inf if batch.cutoff is None else batch.cutoff for batch in batches]),
        sizes=sizes,
        candidate_sizes=candidate_sizes,
        due=min(unfinished, default=len(batches)),
        audit_batches=audit_batches,
        audit_scores=columns[1],
        right=columns[2].astype(bool),
        waiting=waiting,
    )
