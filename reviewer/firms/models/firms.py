"""A firm, its texts, and its state in each period."""

from django.db import models
from django.db.models import Q
from django.utils import timezone

from reviewer.core.history import Record
from reviewer.projects.models import USER, Period, Project
from reviewer.schemes.models import Industry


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

    class Meta:
        indexes = [models.Index(fields=["id"], condition=Q(problem__gt=""), name="document_with_a_problem")]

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


# Spelt with OR, which is the form in which SQLite sees that a query of one lane may use a partial index.
WAITING = Q(lane=Lane.CODERS) | Q(lane=Lane.SUPERVISORS)
UNTOUCHED_BY_PEOPLE = Q(status__in=UNDECIDED, blind_answers=0) & ~Q(lane=Lane.SUPERVISORS)
"""The filings that no person has decided, answered blind or referred."""


class FilingQuerySet(models.QuerySet):
    def not_held(self) -> "FilingQuerySet":
        return self.filter(Q(held_until=None) | Q(held_until__lte=timezone.now()))

    def undecided(self) -> "FilingQuerySet":
        return self.filter(UNTOUCHED_BY_PEOPLE)

    def movable(self) -> "FilingQuerySet":
        """Those that a change of policy may move."""
        return self.undecided().not_held()


class Blind(models.IntegerChoices):
    """How many people are to code a filing without seeing anything of the model's."""

    NO = 0
    AUDIT = 1
    DOUBLE = 2


class Filing(models.Model):
    """The current state of a firm in a period. Its past is in its assignments and predictions.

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
    # Copied from the firm and the assignment, so that the firm list is filtered and paged in one index.
    identifier = models.CharField(max_length=100, default="")
    given_industry = models.ForeignKey(Industry, models.PROTECT, null=True, related_name="+", db_index=False)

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
    held_by = models.ForeignKey(USER, models.PROTECT, null=True, related_name="+", db_index=False)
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
            models.Index(fields=["period", "status", "identifier"], name="filing_list_by_status"),
            models.Index(fields=["project", "lane", "score", "id"], condition=WAITING, name="queue_by_score"),
            models.Index(fields=["project", "lane", "id"], condition=WAITING, name="queue_by_age"),
            models.Index(
                fields=["project", "lane", "sector", "score", "id"],
                condition=WAITING,
                name="sector_queue_by_score",
            ),
            models.Index(
                fields=["project", "lane", "sector", "id"], condition=WAITING, name="sector_queue_by_age"
            ),
            models.Index(fields=["batch", "lane"], condition=Q(blind__gt=Blind.NO), name="filing_blind"),
            models.Index(fields=["held_by"], condition=Q(held_by__isnull=False), name="filing_held"),
            models.Index(
                fields=["project", "identifier", "period", "status", "given_industry"], name="filing_list"
            ),
            models.Index(
                fields=["given_industry"], condition=Q(given_industry__isnull=False), name="filing_industry"
            ),
        ]

    def __str__(self) -> str:
        return self.name or self.firm.identifier


NO_LEASE = {"held_by": None, "held_until": None, "held_on_page": None}
"""The fields of a filing that nobody holds."""
UNASSIGNED = {"assignment": None, "given_industry": None}
"""The fields of a filing that has no code."""
