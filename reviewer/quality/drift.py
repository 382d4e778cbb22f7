"""Whether the firms that arrive have stopped looking like those before them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import fmean, median
from typing import NamedTuple

from django.db.models import QuerySet

from classifier import IndustryTree
from reviewer.formats import percent
from reviewer.quality.certificates import current_batches
from reviewer.quality.models import Trouble
from reviewer.scoring.models import Basis, Batch, Prediction

MIN_FIRMS = 100
MAX_FIRMS = 5000
RECENT_BATCHES = 30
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
    version, project = batch.model_version, batch.project
    batches = current_batches(version).filter(pk__lte=batch.pk)
    first, pooled = batch.pk, 0
    for first, size in batches.order_by("-pk").values_list("pk", "size"):  # noqa: B007 (the last one counts)
        pooled += size
        if pooled >= MIN_FIRMS:
            break
    recent, before = _firms(batches.filter(pk__gte=first)), _firms(batches.filter(pk__lt=first))
    mix_before, held_out = before, False
    has_drifted = project.alarms.filter(first_batch__in=version.batches.values("pk")).exists()
    if len(before) < MIN_FIRMS and not has_drifted:
        # Held-out firms lean to the hard ones that people coded. So scores above theirs are no news, and
        # the mix is better taken from what earlier versions saw arrive.
        rows = version.held_out.values_list("score", "industry__code")
        before, held_out = [(score, project.scheme.tree.roll_up(code, 1)) for score, code in rows], True
        arrived = _firms(
            project.batches.filter(pk__lt=first, rescored=False).order_by("-pk")[:RECENT_BATCHES]
        )
        mix_before = arrived if len(arrived) >= MIN_FIRMS else before
    if min(len(recent), len(before)) >= MIN_FIRMS:
        if text := _score_shift(
            [score for score, _ in recent], [score for score, _ in before], falls_only=held_out
        ):
            yield Shift(Trouble.SCORES, text, first)
        new, old = (Counter(sector for _, sector in each) for each in (recent, mix_before))
        if text := _mix_shift(new, old, project.scheme.tree):
            yield Shift(Trouble.MIX, text, first)


def _score_shift(new: list[float], old: list[float], *, falls_only: bool) -> str:
    from scipy.stats import ks_2samp

    test, fall = ks_2samp(new, old, method="asymp"), fmean(old) - fmean(new)
    # The test sees only order, and a move from 0.9990 to 0.9999 is no cause for alarm.
    if (fall if falls_only else abs(fall)) < 0.05 or test.statistic < LARGE or test.pvalue >= CHANCE:
        return ""
    now, then = (f"{median(each):.2f} in {len(each):,}" for each in (new, old))
    return f"The median is {now} latest firms, and was {then}."


def _mix_shift(new: Counter[str], old: Counter[str], tree: IndustryTree) -> str:
    from scipy.stats import chi2_contingency

    change = {
        sector: abs(new[sector] / new.total() - old[sector] / old.total()) for sector in sorted(new | old)
    }
    table = [[counts[sector] for sector in change] for counts in (new, old)]
    if sum(change.values()) / 2 < LARGE or chi2_contingency(table).pvalue >= CHANCE:
        return ""
    sector = max(change, key=change.__getitem__)
    now, then = (f"{percent(each[sector] / each.total())} of {each.total():,}" for each in (new, old))
    return f"{sector} {tree[sector].title} is {now} latest firms, and was {then}."


def _firms(batches: QuerySet[Batch]) -> Sequence[tuple[float, str]]:
    """The scores and predicted sectors of their ranked firms, or of a random sample of very many."""
    share = MAX_FIRMS / max(sum(batches.values_list("size", flat=True)), 1)
    ranked = Prediction.objects.filter(batch__in=batches, basis=Basis.NEW, lottery__lt=share)
    return list(ranked.exclude(industry=None).values_list("score", "sector"))
