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
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Token {self.pk} of {self.user}"
