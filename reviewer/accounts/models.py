from django.contrib.auth.models import AbstractUser
from django.db import models


class User(AbstractUser):
    """A person who signs in. A superuser is an administrator, and supervises every project."""


class Identity(models.Model):
    """Who a user is to an OpenID provider. A name or an email can pass to someone else; a subject cannot."""

    user = models.ForeignKey(User, models.CASCADE, related_name="identities")
    issuer = models.CharField(max_length=500)
    subject = models.CharField(max_length=255)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["issuer", "subject"], name="identity_has_one_user")]

    def __str__(self) -> str:
        return f"{self.subject} at {self.issuer}"
