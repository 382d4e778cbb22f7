from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from reviewer.firms.models import Project


class Trouble(models.TextChoices):
    ACCURACY = "accuracy", "Audited accuracy is below the target"
    SCORES = "scores", "The scores have shifted"
    MIX = "mix", "The industry mix has shifted"


class Alarm(models.Model):
    project = models.ForeignKey(Project, models.PROTECT, related_name="alarms")
    trouble = models.CharField(max_length=10, choices=Trouble)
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
                condition=Q(cleared_at=None, trouble="accuracy"),
                name="alarm_on_accuracy_once",
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_trouble_display()}. {self.text}"
