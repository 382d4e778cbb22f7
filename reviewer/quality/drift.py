"""Whether the firms that arrive have stopped looking like those before them."""

from collections import Counter
from collections.abc import Iterator
from statistics import fmean, median
from typing import NamedTuple

from django.db.models import Max

from classifier import IndustryTree
from reviewer.core.formatting import percent
from reviewer.projects.models import Project
from reviewer.quality.models import AlarmKind
from reviewer.scoring.arrivals import Arrival, recent_arrivals
from reviewer.scoring.models import Batch, BatchQuerySet, ModelVersion

MIN_FIRMS = 100
# A shift must be both beyond chance and large: with enough firms, every difference is significant.
# The tests are repeated every night, so chance gets hundreds of tries a year.
CHANCE = 0.00001
LARGE = 0.2
ADVICE = "Check whether the source of your files has changed."


class Shift(NamedTuple):
    kind: AlarmKind
    text: str
    first_batch: int


def since_last_shift(project: Project) -> BatchQuerySet:
    first = project.alarms.aggregate(first=Max("first_batch", default=0))["first"]
    return project.batches.ranked().filter(pk__gte=first)


def shifts(batch: Batch) -> Iterator[Shift]:
    """Compare the latest firms with the arrivals before them or, in a new project, with the held-out firms.

    Small batches are pooled with the version's earlier ones until there are enough firms.
    """
    version, project = batch.model_version, batch.project
    batches = since_last_shift(project).filter(pk__lte=batch.pk, rescored=False)
    own, first, pooled = batches.filter(model_version=version), batch.pk, 0
    for first, size in own.reverse().values_list("pk", "size")[:MIN_FIRMS]:  # noqa: B007 (the last one counts)
        pooled += size
        if pooled >= MIN_FIRMS:
            break
    recent, before = _firms(version, own.filter(pk__gte=first)), _firms(version, own.filter(pk__lt=first))
    # Scores that the version did not give on arrival can be lower than its own, so a rise is then no news.
    falls_only = len(before) < MIN_FIRMS
    if falls_only:
        before = _firms(version, batches.filter(pk__lt=first))
    if len(before) < MIN_FIRMS and not project.alarms.filter(first_batch__gt=0).exists():
        rows = version.held_out.values_list("score", "industry__code")
        before = [Arrival(score, project.scheme.tree.roll_up(code, 1)) for score, code in rows]
    if min(len(recent), len(before)) >= MIN_FIRMS:
        new, old = ([each.score for each in firms] for firms in (recent, before))
        if text := _score_shift(new, old, falls_only=falls_only):
            yield Shift(AlarmKind.SCORES, text, first)
        new_mix, old_mix = (Counter(each.sector for each in firms) for firms in (recent, before))
        if text := _mix_shift(new_mix, old_mix, project.scheme.tree):
            yield Shift(AlarmKind.MIX, text, first)


def _score_shift(new: list[float], old: list[float], *, falls_only: bool) -> str:
    from scipy.stats import ks_2samp

    test, fall = ks_2samp(new, old, method="asymp"), fmean(old) - fmean(new)
    # The test sees only order, and a move from 0.9990 to 0.9999 is no cause for alarm.
    if (fall if falls_only else abs(fall)) < 0.05 or test.statistic < LARGE or test.pvalue >= CHANCE:
        return ""
    now, then = (percent(median(each)) for each in (new, old))
    return f"The typical score of the latest {len(new):,} firms is {now}, and was {then}. {ADVICE}"


def _mix_shift(new: Counter[str], old: Counter[str], tree: IndustryTree) -> str:
    from scipy.stats import chi2_contingency

    change = {
        sector: abs(new[sector] / new.total() - old[sector] / old.total()) for sector in sorted(new | old)
    }
    table = [[counts[sector] for sector in change] for counts in (new, old)]
    if sum(change.values()) / 2 < LARGE or chi2_contingency(table).pvalue >= CHANCE:
        return ""
    sector = max(change, key=change.__getitem__)
    now, then = (percent(each[sector] / each.total()) for each in (new, old))
    return f"{sector} {tree[sector].title} is {now} of the latest {new.total():,} firms, and was {then}. {ADVICE}"


def _firms(version: ModelVersion, batches: BatchQuerySet) -> list[Arrival]:
    return [each for each in recent_arrivals(version, batches) if each.sector]
