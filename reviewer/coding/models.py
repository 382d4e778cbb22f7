from django.conf import settings
from django.db import models
from django.db.models import Q

from reviewer.core.history import Record
from reviewer.firms.models import Assignment, Blind, Filing, Lane
from reviewer.projects.models import Project
from reviewer.schemes.models import Industry
from reviewer.scoring.models import Prediction


class Outcome(models.TextChoices):
    CODE = "code", "Coded"
    UNCODABLE = "uncodable"
    SKIP = "skip", "Skipped"
    REFER = "refer", "Referred"
    UNDO = "undo", "Undone"


class Reason(models.TextChoices):
    """Why a firm is uncodable."""

    NO_DESCRIPTION = "no_description", "No description of a business"
    TOO_VAGUE = "too_vague", "Too vague to choose an industry"
    NOT_TRADING = "not_trading", "Dormant, a shell or not trading"
    OUT_OF_SCOPE = "out_of_scope", "Outside the scheme or the project"


class Decision(Record):
    """What a person answered. It is kept even when it came too late to take effect."""

    key = models.UUIDField(unique=True, help_text="Made by the sender, so that sending twice stores once.")
    project = models.ForeignKey(Project, models.PROTECT, related_name="decisions")
    filing = models.ForeignKey(Filing, models.PROTECT, related_name="decisions")
    coder = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", db_index=False)
    outcome = models.CharField(max_length=10, choices=Outcome)
    industry = models.ForeignKey(Industry, models.PROTECT, null=True, related_name="+", db_index=False)
    reason = models.CharField(max_length=20, choices=Reason, blank=True)
    note = models.TextField(blank=True)
    seconds = models.FloatField(null=True, help_text="How long the firm was on the screen.")
    lane = models.CharField(max_length=12, choices=Lane, blank=True, help_text="Where the filing waited.")
    blind = models.PositiveSmallIntegerField(choices=Blind, default=Blind.NO)
    prediction = models.ForeignKey(
        Prediction,
        models.PROTECT,
        null=True,
        related_name="decisions",
        help_text="The filing's, seen or not.",
    )
    obstacle = models.TextField(blank=True, help_text="Why it did not take effect.")
    assignment = models.OneToOneField(Assignment, models.PROTECT, null=True, related_name="decision")
    undoes = models.OneToOneField("self", models.PROTECT, null=True, related_name="undone_by")

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(outcome__in=Outcome.values), name="decision_outcome_known"),
            models.CheckConstraint(
                condition=~Q(outcome="code", industry=None), name="decision_to_code_has_a_code"
            ),
            models.CheckConstraint(
                condition=~Q(outcome="uncodable", reason=""), name="decision_uncodable_says_why"
            ),
            models.CheckConstraint(
                condition=Q(obstacle="") | Q(assignment=None, undoes=None),
                name="decision_refused_has_no_effect",
            ),
        ]
        indexes = [
            models.Index(fields=["coder", "project", "created_at"], name="decision_by_coder"),
            models.Index(fields=["project", "blind", "id"], name="decision_blind_in_order"),
        ]

    def __str__(self) -> str:
        if self.outcome == Outcome.UNCODABLE:
            return f"Uncodable ({self.get_reason_display().lower()})"
        return str(self.industry or self.get_outcome_display())


class Pass(models.Model):
    """A filing that the queue does not offer to this coder again."""

    coder = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+", db_index=False)
    filing = models.ForeignKey(Filing, models.CASCADE, related_name="passes", db_index=False)
    final = models.BooleanField(default=False, help_text="They gave one of its two blind answers.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["coder", "filing"], name="pass_once")]

    def __str__(self) -> str:
        return f"{self.coder} passed on {self.filing}"
