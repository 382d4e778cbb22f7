"""Making, using and revoking tokens."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from django.db import OperationalError, connection
from django.utils import timezone

from reviewer.accounts.models import User
from reviewer.api.models import Token, digest_of
from reviewer.core.errors import Refusal

MAX_NAME = 100


def create_token(*, user: User, name: str = "") -> str:
    """Create a token and return its secret. Only a hash is stored, so it cannot be shown again."""
    name = name.strip()
    if len(name) > MAX_NAME or not name.isprintable():
        raise Refusal(f"A token's name can have up to {MAX_NAME} printable characters.")
    secret = secrets.token_urlsafe(32)
    Token.objects.create(user=user, name=name, digest=digest_of(secret))
    return secret


def revoke_token(*, user: User, token_id: int) -> None:
    if not user.tokens.filter(pk=token_id).delete()[0]:
        raise Refusal(f"{user} has no token {token_id}. It may have been revoked already.")


def use_token(secret: str) -> Token | None:
    token = (
        Token.objects.select_related("user").filter(digest=digest_of(secret), user__is_active=True).first()
    )
    now = timezone.now()
    if token and (token.last_used_at is None or token.last_used_at < now - timedelta(minutes=1)):
        with _skip_if_busy():
            Token.objects.filter(pk=token.pk).update(last_used_at=now)
    return token


@contextmanager
def _skip_if_busy() -> Iterator[None]:
    """Skip the block's write if SQLite is locked, so that polling an import does not wait for the import."""
    if connection.vendor != "sqlite":
        yield
        return
    with connection.cursor() as cursor:
        timeout = cursor.execute("PRAGMA busy_timeout").fetchone()[0]
        cursor.execute("PRAGMA busy_timeout = 50")
        try:
            with suppress(OperationalError):
                yield
        finally:
            cursor.execute(f"PRAGMA busy_timeout = {timeout}")
