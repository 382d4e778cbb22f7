"""The filings and predictions of the batches that are being cut."""

from collections.abc import Sequence

from django.db.models import Exists, F, OuterRef, Q, QuerySet

from reviewer.firms.models import Filing, FilingQuerySet
from reviewer.policy.cutoffs import Cut
from reviewer.scoring.models import Basis, Prediction


def filings_of(cuts: Sequence[Cut]) -> FilingQuerySet:
    return Filing.objects.filter(batch__in=[each.batch.pk for each in cuts])


def ranked(cuts: Sequence[Cut]) -> QuerySet[Prediction]:
    return Prediction.objects.filter(batch__in=[each.batch.pk for each in cuts], basis=Basis.NEW)


def own(predictions: QuerySet[Prediction]) -> QuerySet[Prediction]:
    """In a query of filings, each one's current prediction, if it is among these and of the filing's batch."""
    # Adding 0 disables the index on the batch, so that each prediction is looked up by its id.
    return predictions.alias(its_batch=F("batch_id") + 0).filter(
        pk=OuterRef("prediction"), its_batch=OuterRef("batch")
    )


def movable(cuts: Sequence[Cut]) -> FilingQuerySet:
    return filings_of(cuts).movable().filter(Exists(own(ranked(cuts))))


def movable_filing() -> Q:
    """In a query of predictions, those whose filing a change of policy may move."""
    return Q(Exists(Filing.objects.movable().filter(pk=OuterRef("filing"))))
