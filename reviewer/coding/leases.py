"""What a coder asks of the queue: a firm to decide, and more time for those that they hold."""

from collections.abc import Collection
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.shortcuts import get_object_or_404

from reviewer.coding import queue
from reviewer.coding.blindness import hidden_from
from reviewer.coding.cards import Card, card_for
from reviewer.coding.obstacles import obstacle_to
from reviewer.firms.models import Lane
from reviewer.projects.access import ProjectRequest


def queue_for(request: ProjectRequest, *, order: str = "", sector: str = "", lane: str = "") -> queue.Queue:
    if lane == Lane.SUPERVISORS and not request.supervises:
        raise PermissionDenied("Referred firms are for the project's supervisors.")
    return queue.Queue(request.project, request.user, order or queue.Order.USUAL, sector, lane or Lane.CODERS)


def lease_card(
    request: ProjectRequest,
    view: queue.Queue,
    *,
    filing_id: int | None,
    page: UUID | None,
    have: Collection[int],
) -> Card | None:
    """Lease the filing asked for, or else the next that is not in ``have``, and show what its coder may see."""
    if filing_id:
        filing = get_object_or_404(request.project.filings, pk=filing_id)
        if not obstacle_to(request.user, filing, request.supervises):
            queue.take(filing_id, coder=request.user, page=page)
    elif (filing_id := view.claim(page=page, skip=have)) is None:
        return None
    return card_for(request.project, filing_id, blind=hidden_from(request).filter(pk=filing_id).exists())


def renew_leases(request: ProjectRequest, filings: Collection[int], *, page: UUID | None) -> list[int]:
    """Return the filings whose lease is lost."""
    lanes = [Lane.CODERS, Lane.SUPERVISORS] if request.supervises else [Lane.CODERS]
    return [
        filing
        for filing in filings
        if not queue.take(filing, coder=request.user, page=page, project=request.project, lane__in=lanes)
    ]
