from typing import TYPE_CHECKING

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

if TYPE_CHECKING:
    from reviewer.projects.models import Project


class JobState(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"


UNFINISHED = (JobState.QUEUED, JobState.RUNNING)


class Claimable(models.Model):
    """Work that one process at a time may claim."""

    attempts = models.PositiveSmallIntegerField(default=0)
    claim = models.UUIDField(null=True, help_text="Made by the process that is at work on it.")
    claimed_at = models.DateTimeField(null=True, help_text="When that process last renewed its claim.")

    class Meta:
        abstract = True


class Job(Claimable):
    """A long task. This row holds all its state, and a broker's message only tells a worker to look at it."""

    project = models.ForeignKey("firms.Project", models.PROTECT, null=True, related_name="jobs")
    kind = models.CharField(max_length=30)
    options = models.JSONField(default=dict)
    requested_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    interface = models.CharField(
        max_length=20, db_default="command_line", help_text="Its messages are worded for it."
    )
    in_foreground = models.BooleanField(default=False, help_text="A command runs it, not a worker.")
    state = models.CharField(max_length=10, choices=JobState, default=JobState.QUEUED, db_index=True)
    progress = models.FloatField(default=0)
    stage = models.CharField(max_length=200, blank=True)
    result = models.TextField(blank=True)
    error = models.TextField(blank=True)
    # A flag rather than a state, because API clients wait for the state to become done or failed.
    stopped = models.BooleanField(
        default=False, db_default=False, help_text="It failed because someone asked."
    )
    created_at = models.DateTimeField(default=timezone.now)
    updated_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(state__in=JobState.values), name="job_state_known"),
            models.CheckConstraint(condition=Q(progress__range=(0, 1)), name="job_progress_is_a_share"),
            models.CheckConstraint(condition=~Q(state="failed", error=""), name="job_failure_has_a_cause"),
        ]

    def __str__(self) -> str:
        return self.kind.replace("_", " ").capitalize()

    @property
    def its_project(self) -> "Project":
        """The project, typed as not None, for the kinds of job that always have one."""
        assert self.project is not None
        return self.project

    @property
    def unfinished(self) -> bool:
        return self.state in UNFINISHED

    @property
    def lock_name(self) -> str:
        """Jobs of one kind in one project take turns."""
        return f"{self.kind}-{self.project_id}"


class Part(Claimable):
    """A share of a job that any worker can do."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="parts")
    options = models.JSONField()
    done = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"Part {self.pk} of job {self.job_id}"

    @property
    def lock_name(self) -> str:
        # A file lock leaves its file behind, so reuse a limited set of names.
        return f"part-{self.pk % 1000}"


class Worker(models.Model):
    """A running worker process. It updates ``seen_at`` as a heartbeat."""

    name = models.CharField(max_length=300, unique=True)
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
