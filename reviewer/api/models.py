from hashlib import sha256

from django.conf import settings
from django.db import models
from django.utils import timezone


def digest_of(secret: str) -> str:
    # A token is long and random, so a fast hash protects it as well as a slow one would.
    return sha256(secret.encode()).hexdigest()


class Token(models.Model):
    """Lets a program act as a user. Only its hash is stored."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100, blank=True, default="")
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)
    last_used_at = models.DateTimeField(null=True, help_text="To the minute.")
    minute = models.PositiveIntegerField(
        default=0, help_text="Since 1970: the one whose requests are counted."
    )
    requests = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return f"Token {self.pk} of {self.user}"


class Receipt(models.Model):
    """The saved response to a write that came with an idempotency key."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+", db_index=False)
    key = models.CharField(max_length=255)
    fingerprint = models.CharField(max_length=64, help_text="Of the request.")
    status = models.PositiveSmallIntegerField(default=0)
    location = models.TextField(blank=True)
    body = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="receipt_once_for_a_key")]

    def __str__(self) -> str:
        return f"Receipt {self.key} of {self.user}"
