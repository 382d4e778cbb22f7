from django.contrib.auth.models import AbstractUser
from django.db import models


class User(AbstractUser):
    """A person who signs in. A superuser is an administrator, and supervises every project."""


class Identity(models.Model):
    """Links a user to an OpenID subject. Unlike a name or an email, a subject is never given to someone else."""

    user = models.ForeignKey(User, models.CASCADE, related_name="identities")
    issuer = models.CharField(max_length=500)
    subject = models.CharField(max_length=255)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["issuer", "subject"], name="identity_has_one_user")]

    def __str__(self) -> str:
        return f"{self.subject} at {self.issuer}"
