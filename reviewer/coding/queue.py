"""Handing firms to coders, each to one at a time."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any, NamedTuple
from uuid import UUID

from django.db import models, transaction
from django.db.models import Count, Exists, Min, OuterRef, Q, Sum
from django.utils import timezone

from reviewer.accounts.models import User
from reviewer.coding.models import Pass
from reviewer.firms.models import NO_LEASE, Filing, FilingCount, FilingQuerySet, Lane
from reviewer.firms.models.counts import FilingCountQuerySet
from reviewer.projects.models import Aim, Project

LEASE = timedelta(minutes=5)


class Order(models.TextChoices):
    USUAL = "usual", "Usual order"
    SUREST = "surest", "Highest score first"
    HARDEST = "hardest", "Lowest score first"
    OLDEST = "oldest", "Oldest first"
    NEWEST = "newest", "Newest first"


ORDERINGS: dict[str, tuple[str, ...]] = {
    Order.USUAL: ("-score", "-pk"),
    Order.SUREST: ("-score", "-pk"),
    Order.HARDEST: ("score", "pk"),
    Order.OLDEST: ("pk",),
    Order.NEWEST: ("-pk",),
}


class EmptyQueueReason(NamedTuple):
    """Why a queue has nothing for a coder."""

    held: int
    next_free: datetime | None
    passed: int
    answered: int
    elsewhere: int


@dataclass(frozen=True)
class Queue:
    """A project's waiting filings, as one coder has chosen to see them."""

    project: Project
    coder: User
    order: str = Order.USUAL
    sector: str = ""
    lane: str = Lane.CODERS

    @property
    def waiting(self) -> FilingQuerySet:
        filings = Filing.objects.filter(project=self.project, lane=self.lane)
        return filings.filter(sector=self.sector) if self.sector else filings

    @property
    def length(self) -> int:
        """How many are ``waiting``, without reading them."""
        return self._counts.total()

    @property
    def _counts(self) -> FilingCountQuerySet:
        counts = FilingCount.objects.filter(project=self.project, lane=self.lane)
        return counts.filter(sector=self.sector) if self.sector else counts

    @property
    def passed(self) -> Exists:
        return Exists(Pass.objects.filter(coder=self.coder, filing=OuterRef("pk")))

    @transaction.atomic
    def claim(self, *, page: UUID | None = None, skip: Collection[int] = ()) -> int | None:
        """Lease the next filing that is not in ``skip``. A coder's own leases come first, as after a reload."""
        own = Filing.objects.filter(held_by=self.coder).order_by(*ORDERINGS[self.order][:1])
        leases = own.values_list("pk", "project", "lane", "sector", "held_until")
        for pk, project, lane, sector, until in leases:
            fits = (project, lane) == (self.project.pk, self.lane) and self.sector in ("", sector)
            live = until is not None and until > timezone.now()
            if fits and live and pk not in skip and take(pk, coder=self.coder, page=page):
                return pk
        offered = self.waiting.not_held().filter(~self.passed).exclude(pk__in=skip)
        free = offered.order_by(*ORDERINGS[self.order])
        # Coders who ask together each pass over the row that another is taking.
        ids = free.select_for_update(skip_locked=True, no_key=True).values_list("pk", flat=True)
        overdue = (ids.filter(batch=batch).first() for batch in self._overdue_batches(free))
        claimed = next(filter(None, overdue), None) or ids.first()
        if claimed is not None:
            Filing.objects.filter(pk=claimed).update(**lease(self.coder, page))
        return claimed

    def _overdue_batches(self, free: FilingQuerySet) -> list[int]:
        """The batches to serve first, oldest first, so that no low score waits for ever behind new arrivals."""
        if self.order != Order.USUAL:
            return []
        counts = self._counts.filter(batch__in=self.project.batches.overdue()).values_list("batch")
        waiting = counts.annotate(total=Sum("firms")).filter(total__gt=0).order_by("batch")
        batches = [batch for batch, _ in waiting]
        # Audits that a certificate waits for are placed above every score. They keep every other turn.
        audits_turn = batches and self.project.aim == Aim.ACCURACY and self.length % 2
        if audits_turn and free.filter(score__gt=1).exists():
            return []
        return batches

    def why_empty(self) -> EmptyQueueReason:
        held = Q(held_until__gt=timezone.now()) & ~Q(held_by=self.coder) & ~Q(self.passed)
        answered = Q(Exists(Pass.objects.filter(coder=self.coder, filing=OuterRef("pk"), final=True)))
        counts = self.waiting.aggregate(
            held=Count("pk", filter=held),
            next_free=Min("held_until", filter=held),
            passed=Count("pk", filter=Q(self.passed) & ~answered),
            answered=Count("pk", filter=answered),
        )
        elsewhere = replace(self, sector="").length - self.length if self.sector else 0
        return EmptyQueueReason(**counts, elsewhere=elsewhere)

    def forget_passes(self) -> None:
        Pass.objects.filter(coder=self.coder, filing__project=self.project, final=False).delete()


def lease(coder: User, page: UUID | None) -> dict[str, Any]:
    return {"held_by": coder, "held_until": timezone.now() + LEASE, "held_on_page": page}


def take(filing_id: int, *, coder: User, page: UUID | None = None, **conditions: Any) -> bool:
    """Start or renew a lease on a waiting filing, unless someone else has a live one."""
    available = Q(held_by=None) | Q(held_by=coder) | Q(held_until__lte=timezone.now())
    filing = Filing.objects.filter(available, pk=filing_id, **conditions).exclude(lane=Lane.NONE)
    return bool(filing.update(**lease(coder, page)))


def release(*, coder: User, page: UUID) -> None:
    """Give back what a page that is closing held. A lease that another tab has taken over stays."""
    held = Filing.objects.filter(held_by=coder, held_on_page=page)
    # One at a time: holding one row while waiting for the next could deadlock with a ranking.
    for pk in held.values_list("pk", flat=True):
        held.filter(pk=pk).update(**NO_LEASE)
