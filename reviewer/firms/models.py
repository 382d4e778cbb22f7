import re
from pathlib import Path

from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from reviewer.history import Record
from reviewer.schemes.models import Industry, Scheme

USER = settings.AUTH_USER_MODEL


class Aim(models.TextChoices):
    RATE = "rate", "A fixed rate"
    ACCURACY = "accuracy", "A target accuracy"


class Project(models.Model):
    """A scheme, a focal level, a universe of firms, its members and its policy."""

    name = models.CharField(max_length=100, unique=True)
    scheme = models.ForeignKey(Scheme, models.PROTECT, related_name="projects")
    level = models.PositiveSmallIntegerField()
    created_at = models.DateTimeField(default=timezone.now)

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
    double_share = models.DecimalField("double-coded share", max_digits=5, decimal_places=2, default=0)
    learn_from_auto_accepted = models.BooleanField("learning from auto-accepted codes", default=False)
    suspended = models.BooleanField(
        default=False, help_text="The target was broken; nothing new is accepted."
    )

    class Meta:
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

    def __str__(self) -> str:
        return self.text


class Period(models.Model):
    project = models.ForeignKey(Project, models.PROTECT, related_name="periods")
    name = models.CharField(max_length=40)
    position = models.PositiveIntegerField(help_text="Its place among the project's periods, earliest first.")
    closed_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["project", "name"], name="period_once_in_a_project")]

    def __str__(self) -> str:
        return self.name


class Firm(models.Model):
    project = models.ForeignKey(Project, models.PROTECT, related_name="firms", db_index=False)
    identifier = models.CharField(max_length=100, help_text="The firm_id of tables.")
    name = models.TextField(blank=True, help_text="As in its latest filing.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["project", "identifier"], name="firm_once_in_a_project")
        ]

    def __str__(self) -> str:
        return self.name or self.identifier


class Document(Record):
    """A business description as it was imported. A filing whose text changes gets a new one."""

    text = models.TextField(blank=True)
    digest = models.CharField(max_length=32)
    source = models.TextField()
    problem = models.TextField(blank=True, help_text="Why this may not be the firm's business description.")
    filed_on = models.CharField(max_length=10, blank=True)
    header_sic = models.CharField(max_length=4, blank=True)

    def __str__(self) -> str:
        return self.source


class Status(models.TextChoices):
    PENDING = "pending"
    IMPORTED = "imported"
    AUTO_ACCEPTED = "auto_accepted", "Auto-accepted"
    QUEUED = "queued"
    REVIEWED = "reviewed"
    CARRIED_FORWARD = "carried_forward", "Carried forward"
    UNCODABLE = "uncodable"


UNCODED = (Status.PENDING, Status.QUEUED)
UNDECIDED = (*UNCODED, Status.AUTO_ACCEPTED)


class Lane(models.TextChoices):
    """Whose queue a filing waits in."""

    NONE = ""
    CODERS = "coders"
    SUPERVISORS = "supervisors"


class FilingQuerySet(models.QuerySet):
    def not_held(self) -> "FilingQuerySet":
        return self.filter(Q(held_until=None) | Q(held_until__lte=timezone.now()))

    def undecided(self) -> "FilingQuerySet":
        """Those that no person has decided, answered blind or referred."""
        return self.filter(status__in=UNDECIDED, blind_answers=0).exclude(lane=Lane.SUPERVISORS)

    def movable(self) -> "FilingQuerySet":
        """Those that a change of policy may move."""
        return self.undecided().not_held()


class Blind(models.IntegerChoices):
    """How many people are to code a filing without seeing anything of the model's."""

    NO = 0
    AUDIT = 1
    DOUBLE = 2


class Filing(models.Model):
    """A firm in a period, as it stands now. Its past is in its assignments and predictions.

    All that decides who may act on a filing is in this one row, so one conditional UPDATE settles a race
    between a coder, another coder and a rate change.
    """

    project = models.ForeignKey(Project, models.PROTECT, related_name="filings", db_index=False)
    period = models.ForeignKey(Period, models.PROTECT, related_name="filings", db_index=False)
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="filings", db_index=False)
    name = models.TextField(blank=True)
    document = models.ForeignKey(Document, models.PROTECT, related_name="+", db_index=False)
    status = models.CharField(max_length=20, choices=Status, default=Status.PENDING)
    assignment = models.OneToOneField("Assignment", models.PROTECT, null=True, related_name="current_for")

    batch = models.ForeignKey("scoring.Batch", models.PROTECT, null=True, related_name="filings")
    prediction = models.OneToOneField("scoring.Prediction", models.PROTECT, null=True, related_name="+")
    old_industry = models.ForeignKey(
        Industry, models.PROTECT, null=True, related_name="+", db_index=False, help_text="In another scheme."
    )
    # Copied from the prediction, so that the queue is read from one index. A blind filing has no sector
    # and a random score, so that its place in the queue gives nothing away.
    score = models.FloatField(default=0)
    sector = models.CharField(max_length=50, blank=True)

    lane = models.CharField(max_length=12, choices=Lane, default=Lane.NONE, blank=True)
    blind = models.PositiveSmallIntegerField(choices=Blind, default=Blind.NO)
    blind_answers = models.PositiveSmallIntegerField(default=0)
    held_by = models.ForeignKey(USER, models.PROTECT, null=True, related_name="+")
    held_until = models.DateTimeField(null=True)
    held_on_page = models.UUIDField(null=True)

    objects = FilingQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["firm", "period"], name="filing_once_for_a_firm_and_period"),
            models.CheckConstraint(condition=Q(status__in=Status.values), name="filing_status_known"),
            models.CheckConstraint(
                condition=Q(status__in=UNCODED, assignment=None)
                | (~Q(status__in=UNCODED) & Q(assignment__isnull=False)),
                name="filing_has_an_assignment_once_coded",
            ),
            models.CheckConstraint(
                condition=Q(held_by=None, held_until=None)
                | Q(held_by__isnull=False, held_until__isnull=False),
                name="filing_lease_has_a_holder_and_an_end",
            ),
        ]
        indexes = [
            models.Index(fields=["period", "status"], name="filing_status"),
            models.Index(fields=["project", "lane", "score", "id"], name="queue_by_score"),
            models.Index(fields=["project", "lane", "id"], name="queue_by_age"),
            models.Index(fields=["project", "lane", "sector", "score", "id"], name="sector_queue_by_score"),
            models.Index(fields=["project", "lane", "sector", "id"], name="sector_queue_by_age"),
        ]

    def __str__(self) -> str:
        return self.name or self.firm.identifier


RELEASED = {"held_by": None, "held_until": None, "held_on_page": None}
"""The fields of a filing that nobody holds."""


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
    def status(self) -> str:
        """The status of a filing for which this assignment stands."""
        # A crosswalk names a user only where it carries that person's decision.
        if self.source in BY_PEOPLE or (self.source == Source.CROSSWALK and self.user_id):
            return Status.REVIEWED if self.industry_id else Status.UNCODABLE
        return Status.IMPORTED if self.source == Source.CROSSWALK else self.source
