"""The rules that django-axes applies to wrong passwords."""

from ipaddress import IPv6Address, ip_address
from math import ceil
from typing import Any

from axes.models import AccessAttempt
from django.conf import settings
from django.db.models import Max, QuerySet, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

FAILURES_FOR_A_NAME = 5
FAILURES_FOR_ALL_NAMES = 50


def client_network(request: HttpRequest) -> str | None:
    """The visitor's address. On IPv6 one subscriber has a whole /64, which counts as one."""
    try:
        address = ip_address(request.META.get("REMOTE_ADDR", ""))
    except ValueError:
        return None
    if isinstance(address, IPv6Address):
        address = address.ipv4_mapped or IPv6Address(address.packed[:8] + bytes(8))
    return str(address)


def failure_limit(request: HttpRequest, credentials: dict[str, Any] | None) -> int:
    """The number of wrong passwords allowed. It is 0 for an address that has failed too often across all names."""
    network = client_network(request)
    # A private address may be a proxy's, which everyone shares.
    if network and ip_address(network).is_global and (credentials or {}).get("username"):
        failures = _recent(network).aggregate(count=Sum("failures_since_start", default=0))["count"]
        if failures >= FAILURES_FOR_ALL_NAMES:
            return 0
    return FAILURES_FOR_A_NAME


def locked_out(
    request: HttpRequest, response: HttpResponse, credentials: dict[str, Any] | None
) -> HttpResponse:
    now, attempts = timezone.now(), _recent(client_network(request))
    if failure_limit(request, credentials):
        attempts = attempts.filter(username=(credentials or {}).get("username"))
    last = attempts.aggregate(at=Max("attempt_time"))["at"] or now
    seconds = ceil((last + settings.AXES_COOLOFF_TIME - now).total_seconds())
    page = render(request, "accounts/locked_out.html", {"minutes": ceil(seconds / 60)}, status=429)
    page["Retry-After"] = seconds
    return page


def unlock(*, username: str | None = None) -> int:
    """Forget the wrong passwords given for one name, or for all. Return how many there were."""
    attempts = AccessAttempt.objects.filter(**{"username": username} if username else {})
    failures = attempts.aggregate(count=Sum("failures_since_start", default=0))["count"]
    attempts.delete()
    return failures


def _recent(network: str | None) -> QuerySet[AccessAttempt]:
    since = timezone.now() - settings.AXES_COOLOFF_TIME
    return AccessAttempt.objects.filter(ip_address=network, attempt_time__gte=since)
