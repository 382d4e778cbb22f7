from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from reviewer.projects.models import Project
from reviewer.schemes.models import Industry

LONGEST_ENTRY = 300


class EntryState(models.TextChoices):
    ADDED = "added", "Added"
    PROPOSED = "proposed", "Proposed"
    SWITCHED_OFF = "switched_off", "Switched off"


class Entry(models.Model):
    """A project's change to the index: an entry of its own, a coder's proposal, or one that it does not use."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="index_entries", db_index=False)
    industry = models.ForeignKey(Industry, models.PROTECT, related_name="+", db_index=False)
    text = models.TextField()
    state = models.CharField(max_length=20, choices=EntryState)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    changed_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["project", "industry", "text"], name="index_entry_once"),
            models.CheckConstraint(condition=Q(state__in=EntryState.values), name="index_entry_state_known"),
        ]

    def __str__(self) -> str:
        return f"“{self.text}” for {self.industry}"
