from django.db import models

from reviewer.projects.models import Project

REGISTRATION_FORMS = "S-1 S-11 F-1 10-12B 10-12G"


class Feed(models.Model):
    """A project's subscription to EDGAR's daily index."""

    project = models.OneToOneField(Project, models.CASCADE, related_name="feed")
    contact = models.CharField(
        max_length=200, help_text="A name and an email address, which the SEC requires."
    )
    forms = models.CharField(max_length=200, default=REGISTRATION_FORMS)
    next_day = models.DateField(help_text="The first day whose index has not been read.")
    blocked_until = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"{', '.join(self.forms.split())} filings from {self.next_day}"


class Registrant(models.Model):
    """A firm that a daily index has listed. The row is kept after its filing is imported."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="registrants", db_index=False)
    cik = models.CharField(max_length=10)
    name = models.TextField()
    filed_on = models.DateField()
    path = models.CharField(max_length=200)
    imported = models.BooleanField(default=False)
    failures = models.PositiveSmallIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["project", "cik"], name="registrant_once")]

    def __str__(self) -> str:
        return f"{self.name} (CIK {self.cik})"
