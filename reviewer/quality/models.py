from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from reviewer.core.counters import SharedCount
from reviewer.projects.models import Project
from reviewer.scoring.models import Batch


class AlarmKind(models.TextChoices):
    ACCURACY = "accuracy", "Audited accuracy is below the target"
    SCORES = "scores", "The scores have shifted"
    MIX = "mix", "The industry mix has shifted"
    TEXTS = "texts", "Many texts describe no business"


class Alarm(models.Model):
    project = models.ForeignKey(Project, models.PROTECT, related_name="alarms")
    kind = models.CharField(max_length=10, choices=AlarmKind, db_column="trouble")
    text = models.TextField()
    first_batch = models.PositiveBigIntegerField(
        default=0, help_text="For a shift, the batch where it begins."
    )
    raised_at = models.DateTimeField(default=timezone.now)
    cleared_at = models.DateTimeField(null=True)
    cleared_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["project"],
                condition=Q(cleared_at=None, kind="accuracy"),
                name="alarm_on_accuracy_once",
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}. {self.text}"


class Finding(models.TextChoices):
    RIGHT = "right", "The model was right"
    WRONG = "wrong", "The model was wrong"
    SETTLED = "settled", "The audit has replaced the auto-accepted code, with the same or another"


class AuditCount(SharedCount):
    """Audited firms of a batch's auto-accepted slice. A settled one is also counted as right or wrong."""

    KEY = ("batch_id", "finding", "week")

    batch = models.ForeignKey(Batch, models.CASCADE, related_name="+")
    finding = models.CharField(max_length=10, choices=Finding)
    week = models.DateField(null=True, help_text="Its Monday in UTC, so that no setting can move an answer.")

    def __str__(self) -> str:
        return f"{self.firms:,} {self.finding}"


class Confusion(models.Model):
    """Reviewed filings for which the model suggested one code and a person gave another.

    A pair has one row, so that an index gives the commonest.
    """

    project = models.ForeignKey(Project, models.CASCADE, related_name="confusions", db_index=False)
    suggested = models.CharField(max_length=50)
    given = models.CharField(max_length=50)
    firms = models.IntegerField(default=0)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["project", "suggested", "given"], name="confusion_once")
        ]
        indexes = [
            models.Index(fields=["project", "-firms", "suggested", "given"], name="confusion_commonest")
        ]

    def __str__(self) -> str:
        return f"{self.suggested} for {self.given}"
