"""A project, its members, its log and its periods.

These tables were released under the label ``firms``, so their migrations stay in that package.
"""

import re
from pathlib import Path

from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from classifier.text.tokens import ENGLISH, LANGUAGES
from reviewer.core.history import Record
from reviewer.schemes.models import Scheme

USER = settings.AUTH_USER_MODEL


def language_choices() -> list[tuple[str, str]]:
    """A function, so that a stemmer for one more language needs no migration."""
    return [(each, each.title()) for each in LANGUAGES]


class Aim(models.TextChoices):
    RATE = "rate", "A fixed rate"
    ACCURACY = "accuracy", "A target accuracy"


class Project(models.Model):
    """A scheme, a focal level, a universe of firms, its members and its policy."""

    name = models.CharField(max_length=100, unique=True)
    scheme = models.ForeignKey(Scheme, models.PROTECT, related_name="projects")
    level = models.PositiveSmallIntegerField()
    created_at = models.DateTimeField(default=timezone.now)

    language = models.CharField(max_length=20, choices=language_choices, default=ENGLISH, db_default=ENGLISH)
    built_in_index = models.BooleanField(default=True, db_default=True)

    moved_from = models.OneToOneField(
        "self",
        models.PROTECT,
        null=True,
        related_name="moved_to",
        help_text="The same project in an older scheme.",
    )

    aim = models.CharField(max_length=10, choices=Aim, default=Aim.RATE)
    production_rate = models.DecimalField(max_digits=5, decimal_places=2)
    target_accuracy = models.DecimalField(max_digits=5, decimal_places=2, null=True, blank=True)
    score_floor = models.FloatField(default=0)
    always_review = models.JSONField("industries that always go to a person", default=list, blank=True)
    audit_share = models.DecimalField(max_digits=5, decimal_places=2, default=5)
    automatic_audit_share = models.BooleanField("automatic choice of the audit share", default=True)
    double_share = models.DecimalField("double-coded share", max_digits=5, decimal_places=2, default=0)
    learn_from_auto_accepted = models.BooleanField("learning from auto-accepted codes", default=False)
    retrain_after = models.PositiveIntegerField("number of decisions that starts a retraining", default=0)
    retrain_monthly = models.BooleanField("monthly retraining", default=False)
    second_opinion_share = models.DecimalField(
        "share that gets a second opinion", max_digits=5, decimal_places=2, default=0, db_default=0
    )
    second_opinion_limit = models.PositiveIntegerField(
        "daily limit of requests", default=5000, db_default=5000
    )
    certificate = models.ForeignKey(
        "scoring.Certificate", models.PROTECT, null=True, related_name="+", help_text="The one in force."
    )
    suspended = models.BooleanField(
        default=False, help_text="The target was broken; nothing new is accepted."
    )

    class Meta:
        app_label = "firms"
        ordering = ["name"]
        constraints = [
            models.CheckConstraint(condition=Q(level__gte=1), name="project_level_counts_from_one"),
            models.CheckConstraint(condition=Q(production_rate__range=(0, 100)), name="project_rate_percent"),
            models.CheckConstraint(condition=Q(score_floor__range=(0, 1)), name="project_floor_probability"),
            models.CheckConstraint(
                condition=Q(aim=Aim.RATE, target_accuracy=None)
                | Q(aim__in=Aim.values, target_accuracy__isnull=False, target_accuracy__range=(1, 99.9)),
                name="project_target_can_be_certified",
            ),
            models.CheckConstraint(
                condition=Q(audit_share__gte=0, double_share__range=(0, 100 - F("audit_share"))),
                name="project_blind_shares_fit",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def target_share(self) -> float | None:
        return None if self.target_accuracy is None else float(self.target_accuracy) / 100

    @property
    def inbox(self) -> Path:
        """The folder that the nightly run imports. It is named for the project, where that is a safe name."""
        safe = re.fullmatch(r"\w[\w ().,&+-]*", self.name)
        return settings.HOME / "inbox" / (self.name if safe else f"#{self.pk}")


class Role(models.TextChoices):
    CODER = "coder"
    SUPERVISOR = "supervisor"


class Membership(models.Model):
    project = models.ForeignKey(Project, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(USER, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=10, choices=Role)

    class Meta:
        app_label = "firms"
        constraints = [
            models.UniqueConstraint(fields=["project", "user"], name="membership_one_role_in_a_project"),
            models.CheckConstraint(condition=Q(role__in=Role.values), name="membership_role_known"),
        ]

    def __str__(self) -> str:
        return f"{self.user}, {self.role} of {self.project}"


class Event(Record):
    """A change to a project, in words. With no user, a command or the system made it."""

    project = models.ForeignKey(Project, models.PROTECT, related_name="events")
    user = models.ForeignKey(USER, models.PROTECT, null=True, related_name="+")
    text = models.TextField()

    class Meta:
        app_label = "firms"

    def __str__(self) -> str:
        return self.text


class Period(models.Model):
    project = models.ForeignKey(Project, models.PROTECT, related_name="periods")
    name = models.CharField(max_length=40)
    position = models.PositiveIntegerField(help_text="Its place among the project's periods, earliest first.")
    closed_at = models.DateTimeField(null=True)

    class Meta:
        app_label = "firms"
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["project", "name"], name="period_once_in_a_project")]

    def __str__(self) -> str:
        return self.name
