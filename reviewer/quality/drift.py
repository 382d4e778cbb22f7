"""Whether the firms that arrive have stopped looking like those before them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import median
from typing import NamedTuple

from django.db.models import QuerySet

from reviewer.formats import percent
from reviewer.quality.certificates import current_batches
from reviewer.quality.models import Trouble
from reviewer.scoring.models import Basis, Batch, Prediction

MIN_FIRMS = 100
MAX_FIRMS = 5000
# A shift must be both beyond chance and large: with enough firms, every difference is significant.
CHANCE = 0.001
LARGE = 0.2


class Shift(NamedTuple):
    trouble: Trouble
    text: str
    first_batch: int


def shifts(batch: Batch) -> Iterator[Shift]:
    """Compare the latest firms with the version's earlier batches or, lacking those, its held-out firms.

    Small batches are pooled with those before them until there are enough firms.
    """
    from scipy.stats import chi2_contingency, ks_2samp

    version, tree = batch.model_version, batch.project.scheme.tree
    batches = current_batches(version).filter(pk__lte=batch.pk)
    first, pooled = batch.pk, 0
    for first, size in batches.order_by("-pk").values_list("pk", "size"):  # noqa: B007 (the last one counts)
        pooled += size
        if pooled >= MIN_FIRMS:
            break
    recent, before, against = (
        _firms(batches.filter(pk__gte=first)),
        _firms(batches.filter(pk__lt=first)),
        "earlier",
    )
    if (
        len(before) < MIN_FIRMS
        and not batch.project.alarms.filter(first_batch__in=version.batches.values("pk")).exists()
    ):
        held_out = version.held_out.values_list("score", "industry__code")
        before, against = [(score, tree.roll_up(code, 1)) for score, code in held_out], "held-out"
    if min(len(recent), len(before)) < MIN_FIRMS:
        return
    sizes = f"the latest {len(recent):,} firms against {len(before):,} {against} ones"
    (new_scores, new_sectors), (old_scores, old_sectors) = (
        zip(*recent, strict=True),
        zip(*before, strict=True),
    )
    test = ks_2samp(new_scores, old_scores, method="asymp")
    # The test sees only order, and a move from 0.9990 to 0.9999 is no cause for alarm.
    moved = abs(sum(new_scores) / len(recent) - sum(old_scores) / len(before)) >= 0.05
    if moved and test.statistic >= LARGE and test.pvalue < CHANCE:
        yield Shift(
            Trouble.SCORES,
            f"The median score is {median(new_scores):.2f}, and was {median(old_scores):.2f}: {sizes}.",
            first,
        )
    new, old = Counter(new_sectors), Counter(old_sectors)
    change = {
        sector: new[sector] / len(recent) - old[sector] / len(before) for sector in sorted({*new, *old})
    }
    table = [[counts[sector] for sector in change] for counts in (new, old)]
    if sum(map(abs, change.values())) / 2 >= LARGE and chi2_contingency(table).pvalue < CHANCE:
        sector = max(change, key=lambda each: abs(change[each]))
        shares = (
            f"{percent(new[sector] / len(recent))} of firms, and was {percent(old[sector] / len(before))}"
        )
        yield Shift(Trouble.MIX, f"{sector} {tree[sector].title} is {shares}: {sizes}.", first)


def _firms(batches: QuerySet[Batch]) -> Sequence[tuple[float, str]]:
    """The scores and predicted sectors of their ranked firms, or of a random sample of very many."""
    share = MAX_FIRMS / max(sum(batches.values_list("size", flat=True)), 1)
    ranked = Prediction.objects.filter(batch__in=batches, basis=Basis.NEW, lottery__lt=share)
    return list(ranked.exclude(industry=None).values_list("score", "sector"))
