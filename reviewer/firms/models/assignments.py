"""The codes that filings were given."""

from typing import Any

from django.db import models
from django.db.models import OuterRef, Q, Subquery

from reviewer.core.history import Record
from reviewer.firms.models.firms import Document, Filing, Status
from reviewer.projects.models import USER
from reviewer.schemes.models import Industry


class Source(models.TextChoices):
    IMPORTED = "imported"
    AUTO_ACCEPTED = "auto_accepted", "Auto-accepted"
    CODER = "coder"
    ADJUDICATOR = "adjudicator"
    CARRIED_FORWARD = "carried_forward", "Carried forward"
    CROSSWALK = "crosswalk", "Carried over from the old scheme"


BY_PEOPLE = (Source.CODER, Source.ADJUDICATOR)


class Assignment(Record):
    """A firm's code in a period, and who gave it. With no industry, a person found the firm uncodable."""

    filing = models.ForeignKey(Filing, models.PROTECT, related_name="assignments")
    source = models.CharField(max_length=20, choices=Source)
    industry = models.ForeignKey(
        Industry, models.PROTECT, null=True, related_name="+", help_text="Rolled up to the focal level."
    )
    given_industry = models.ForeignKey(
        Industry, models.PROTECT, null=True, related_name="+", db_index=False, help_text="At any depth."
    )
    user = models.ForeignKey(USER, models.PROTECT, null=True, related_name="+", db_index=False)
    document = models.ForeignKey(Document, models.PROTECT, related_name="+", db_index=False)
    prediction = models.ForeignKey(
        "scoring.Prediction", models.PROTECT, null=True, related_name="+", db_index=False
    )
    supersedes = models.ForeignKey("self", models.PROTECT, null=True, related_name="+", db_index=False)
    carried_from = models.ForeignKey("self", models.PROTECT, null=True, related_name="+", db_index=False)

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(source__in=Source.values), name="assignment_source_known"),
            models.CheckConstraint(
                condition=~Q(source__in=BY_PEOPLE, user=None), name="assignment_by_a_person_names_them"
            ),
            models.CheckConstraint(
                condition=~Q(source=Source.AUTO_ACCEPTED, prediction=None),
                name="assignment_by_the_model_has_a_prediction",
            ),
            models.CheckConstraint(
                condition=Q(industry__isnull=False, given_industry__isnull=False)
                | Q(
                    industry=None,
                    given_industry=None,
                    source__in=[*BY_PEOPLE, Source.CROSSWALK],
                    user__isnull=False,
                ),
                name="assignment_uncodable_only_by_a_person",
            ),
        ]

    def __str__(self) -> str:
        return str(self.industry or "Uncodable")

    @property
    def filing_fields(self) -> dict[str, Any]:
        """What a filing stores when this is its current assignment."""
        return {"assignment": self, "given_industry": self.given_industry_id, "status": self.status}

    @property
    def status(self) -> str:
        """The status of a filing whose current assignment this is."""
        # A crosswalk names a user only where it carries that person's decision.
        if self.source in BY_PEOPLE or (self.source == Source.CROSSWALK and self.user_id):
            return Status.REVIEWED if self.industry_id else Status.UNCODABLE
        return Status.IMPORTED if self.source == Source.CROSSWALK else self.source


def newest_assignment() -> dict[str, Subquery]:
    """In an update of filings, the fields that make each one's newest assignment current, except status."""
    newest = Assignment.objects.filter(filing=OuterRef("pk")).order_by("-pk")[:1]
    return {
        "assignment": Subquery(newest.values("pk")),
        "given_industry": Subquery(newest.values("given_industry")),
    }
