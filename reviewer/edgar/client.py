"""Requests to EDGAR, within the SEC's rules for all of an installation's workers together."""

import time
from datetime import timedelta

import requests
from django.conf import settings
from django.db.models import Max
from django.utils import timezone

from reviewer.core import locks
from reviewer.core.errors import Refusal
from reviewer.edgar.models import Feed
from reviewer.tabular.limits import MAX_DOCUMENT

# The SEC allows ten requests a second, and blocks for ten minutes past that.
GAP_SECONDS = 0.125
BLOCK = timedelta(minutes=10, seconds=30)
LONGEST_WAIT = 30
RETRY_WAITS = (1, 4)


class Blocked(Refusal):
    """The SEC wants no request from this installation for a while."""


class Unavailable(Refusal):
    """One file could not be fetched this time."""


class _Retry(Exception):
    pass


class Client:
    def __init__(self, contact: str) -> None:
        self.session = requests.Session()
        self.session.headers["User-Agent"] = contact

    def get(self, path: str) -> bytes | None:
        """A whole file of the archive, or None if there is no such file."""
        # The lock allows one request at a time across all machines, and is held through the pause that follows.
        with locks.hold("edgar"):
            until = Feed.objects.aggregate(until=Max("blocked_until"))["until"]
            if until and until > timezone.now():
                raise Blocked(f"The SEC has asked for a pause until {timezone.localtime(until):%H:%M}.")
            for wait in (*RETRY_WAITS, 0):
                try:
                    return self._request(path, wait)
                except _Retry as error:
                    cause = str(error)
                except requests.RequestException:
                    cause = "the connection failed or was cut off"
                    time.sleep(wait)
                finally:
                    time.sleep(GAP_SECONDS)
        raise Unavailable(f"{path} could not be fetched: {cause}.")

    def _request(self, path: str, wait: float) -> bytes | None:
        url = f"{settings.EDGAR_URL}/Archives/{path}"
        with self.session.get(url, timeout=(10, 60), stream=True, allow_redirects=False) as response:
            body = bytearray()
            for block in response.iter_content(1 << 16):
                body += block
                if len(body) > MAX_DOCUMENT:
                    raise Unavailable(f"{path} is larger than a filing may be.")
        status = response.status_code
        # For a missing file, the archive may return 403 with an XML "access denied". A real block is a web page.
        if status == 404 or (status == 403 and b"<Code>AccessDenied</Code>" in body):
            return None
        if status in (403, 429):
            asked = response.headers.get("Retry-After", "")
            if wait and asked.isdecimal() and int(asked) <= LONGEST_WAIT:
                time.sleep(int(asked))
                raise _Retry(f"HTTP {status}")
            pause = timedelta(seconds=min(int(asked), 86_400)) if asked.isdecimal() else BLOCK
            Feed.objects.update(blocked_until=timezone.now() + pause)
            raise Blocked(
                f"The SEC refused the request (HTTP {status}). If this lasts, check the feed's contact."
            )
        # A submission ends with a closing tag, so we can detect truncation even without a Content-Length.
        whole = b"<SEC-DOCUMENT>" not in body[:2000] or b"</SEC-DOCUMENT>" in body[-2000:]
        if status != 200 or not body or not whole:
            time.sleep(wait)
            raise _Retry(f"HTTP {status}" if status != 200 else "the reply was cut off")
        return bytes(body)
