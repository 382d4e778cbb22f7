"""How many filings stand in each state."""

from django.db import models
from django.db.models import Sum

from reviewer.core.counters import SharedCount
from reviewer.firms.models.firms import Lane, Status
from reviewer.projects.models import Period, Project


class FilingCountQuerySet(models.QuerySet):
    def total(self) -> int:
        return self.aggregate(total=Sum("firms", default=0))["total"]


class FilingCount(SharedCount):
    """The fields are named as a filing's are, so that one condition can select from both."""

    KEY = ("project_id", "period_id", "batch_id", "status", "lane", "blind_answers", "sector", "basis")

    project = models.ForeignKey(Project, models.CASCADE, related_name="filing_counts")
    period = models.ForeignKey(Period, models.CASCADE, related_name="+", db_index=False)
    batch = models.ForeignKey("scoring.Batch", models.CASCADE, null=True, related_name="+")
    status = models.CharField(max_length=20, choices=Status)
    lane = models.CharField(max_length=12, choices=Lane, blank=True)
    blind_answers = models.PositiveSmallIntegerField()
    sector = models.CharField(max_length=50, blank=True, help_text="Only of filings that wait in a lane.")
    basis = models.CharField(max_length=10, blank=True, help_text="Of their predictions.")

    objects = FilingCountQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.firms:,} {self.status}"
