"""Limits each token's requests per minute. All web processes share the count, without needing Redis."""

import logging
import time
from typing import Any

from django.conf import settings
from django.db import connection, transaction
from django.db.models import Case, F, When
from django.db.models.functions import Greatest
from rest_framework.request import Request
from rest_framework.settings import api_settings
from rest_framework.throttling import BaseThrottle

from reviewer.api.models import Token

logger = logging.getLogger(__name__)


class TokenThrottle(BaseThrottle):
    def allow_request(self, request: Request, view: Any) -> bool:
        rate = api_settings.DEFAULT_THROTTLE_RATES["token"]
        if rate is None:
            return True
        minute, self.second = divmod(int(now()), 60)
        count = _count_in_row if connection.vendor == "postgresql" else _count_in_file
        return count(request.auth, minute) <= int(rate.removesuffix("/minute"))

    def wait(self) -> int:
        return 60 - self.second


def now() -> float:
    return time.time()


@transaction.atomic
def _count_in_row(token: Token, minute: int) -> int:
    row = Token.objects.filter(pk=token.pk)
    # A machine whose clock is behind adds to the newer count, and does not start it again.
    row.update(
        requests=Case(When(minute__gte=minute, then=F("requests") + 1), default=1),
        minute=Greatest("minute", minute),
    )
    return row.values_list("requests", flat=True).first() or 0


def _count_in_file(token: Token, minute: int) -> int:
    """Count in a file. SQLite has one writer, so counting in the database would make reads wait for an import."""
    folder = settings.HOME / "rates"
    try:
        folder.mkdir(exist_ok=True)
        # Appending is atomic, so the file's length after our byte is this request's number.
        with (folder / f"{minute}-{token.digest[:16]}").open("ab", buffering=0) as file:
            file.write(b".")
            count = file.tell()
        for path in folder.glob("[0-9]*-*") if count == 1 else ():
            if int(path.name.partition("-")[0]) < minute - 1:
                path.unlink(missing_ok=True)
    except OSError as error:
        logger.warning("Could not count a request, so it was allowed: %s", error)
        return 0
    return count
