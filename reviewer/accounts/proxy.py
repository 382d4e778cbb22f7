"""Recovers the visitor's address and URL scheme from the headers that trusted proxies add."""

from collections.abc import Callable
from contextlib import suppress
from ipaddress import ip_address
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.http.request import split_domain_port

LOOPBACK = ("localhost", "127.0.0.1", "[::1]")


def forwarded(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        # Remove the headers, so that no library trusts a value that the visitor forged.
        chain = request.META.pop("HTTP_X_FORWARDED_FOR", "")
        scheme = request.META.pop("HTTP_X_FORWARDED_PROTO", "").split(",")[0].strip().lower()
        if address := visitor_address(chain, settings.PROXIES):
            request.META["REMOTE_ADDR"] = address
        if settings.SECURE_SSL_REDIRECT and not (settings.PROXY_NAMES_SCHEME and scheme == "http"):
            _take_as_secure(request.META)
        return get_response(request)

    return middleware


def visitor_address(chain: str, proxies: int) -> str | None:
    """Each proxy appends its peer to X-Forwarded-For, so only the last ``proxies`` entries are true."""
    if proxies:
        entry = chain.split(",")[-proxies:][0].strip()
        # Some proxies add the port.
        for candidate in (entry, entry.rpartition(":")[0]):
            with suppress(ValueError):
                return str(ip_address(ip_address(candidate.strip("[]")).packed))
    return None


def _take_as_secure(environ: dict[str, Any]) -> None:
    environ["wsgi.url_scheme"] = "https"
    host = environ.get("HTTP_HOST", "")
    # A page opened over plain HTTP on the server itself, or through a tunnel, must still pass the CSRF check.
    if split_domain_port(host)[0] in LOOPBACK and environ.get("HTTP_ORIGIN") == f"http://{host}":
        environ["HTTP_ORIGIN"] = f"https://{host}"
