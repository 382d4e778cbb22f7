from datetime import timedelta

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from classifier.selection import MIN_REFERENCE, SMALL_BATCH
from reviewer.core.formatting import rate
from reviewer.core.history import Record
from reviewer.firms.models import Assignment, Document, Filing, Firm
from reviewer.projects.models import Period, Project
from reviewer.schemes.models import Industry

NIGHTS_TO_ANSWER = 7


class ModelVersion(Record):
    """A trained model, with how it did on firms that it had not seen."""

    project = models.ForeignKey(Project, models.PROTECT, related_name="model_versions")
    number = models.PositiveIntegerField()
    model = models.CharField(max_length=40)
    settings = models.JSONField(help_text="The seed and any other argument of the model.")
    fingerprint = models.CharField(max_length=64, help_text="Of all that training depends on.")
    file = models.FileField(max_length=200)
    periods = models.JSONField(help_text="The names of the periods that it learned from.")
    firms = models.PositiveIntegerField()
    held_out_firms = models.PositiveIntegerField()
    held_out_correct = models.PositiveIntegerField()
    arrival_accuracy = models.FloatField(
        null=True, help_text="On the held-out firms, weighted to score like the firms that arrive."
    )
    comparison = models.TextField(blank=True, help_text="With the version that was live when it was trained.")

    class Meta:
        ordering = ["-number"]
        constraints = [
            models.UniqueConstraint(fields=["project", "number"], name="version_number_once"),
            models.UniqueConstraint(fields=["project", "fingerprint"], name="version_trained_once"),
        ]

    def __str__(self) -> str:
        return f"version {self.number}"

    @property
    def accuracy(self) -> float | None:
        """Coded firms fill up with hard ones from the queue, so the plain share right would understate it."""
        if self.arrival_accuracy is not None:
            return self.arrival_accuracy
        return self.held_out_correct / self.held_out_firms if self.held_out_firms else None

    @property
    def validated(self) -> bool:
        return self.held_out_firms >= MIN_REFERENCE


class TrainingExample(Record):
    """An assignment that a model version learned from."""

    model_version = models.ForeignKey(
        ModelVersion, models.PROTECT, related_name="training_examples", db_index=False
    )
    assignment = models.ForeignKey(Assignment, models.PROTECT, related_name="training_examples")

    class Meta:
        db_table = "scoring_lesson"
        constraints = [models.UniqueConstraint(fields=["model_version", "assignment"], name="lesson_once")]

    def __str__(self) -> str:
        return f"Assignment {self.assignment_id} in {self.model_version}"


class HeldOutPrediction(Record):
    """What a model version's recipe gave for a coded firm when that firm was left out of training."""

    model_version = models.ForeignKey(ModelVersion, models.PROTECT, related_name="held_out", db_index=False)
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", db_index=False)
    industry = models.ForeignKey(Industry, models.PROTECT, related_name="+", db_index=False)
    score = models.FloatField()
    correct = models.BooleanField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["model_version", "firm"], name="held_out_once")]

    def __str__(self) -> str:
        return f"{self.firm}: {self.industry}"


class Movement(Record):
    """How a model version's industries lie towards each other, period by period."""

    model_version = models.OneToOneField(ModelVersion, models.PROTECT, related_name="movement")
    industries = models.JSONField()
    converging = models.JSONField()

    def __str__(self) -> str:
        return f"Industries in {self.model_version}"


class Promotion(Record):
    """A model version going live. A project's latest promotion says which version scores its batches."""

    model_version = models.ForeignKey(ModelVersion, models.PROTECT, related_name="promotions")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    trusted = models.BooleanField(default=False, help_text="May auto-accept though it is not validated.")

    class Meta:
        db_table = "scoring_release"

    def __str__(self) -> str:
        return f"Promotion of {self.model_version}"


class Certificate(Record):
    """That the model's codes at or above the cut-offs of a run of batches reached a target.

    Each extension of a run is a new row. A row with no ``last_batch`` is of format version 1: it was for one
    model version, from a test that did not allow for being repeated, and is kept only as history.
    """

    model_version = models.ForeignKey(ModelVersion, models.PROTECT, related_name="certificates")
    first_batch = models.PositiveBigIntegerField()
    last_batch = models.PositiveBigIntegerField(null=True)
    last_trial_batch = models.PositiveBigIntegerField(
        default=0, help_text="Up to it, the cut-off was chosen after the audits were seen."
    )
    attempt = models.PositiveIntegerField(default=0, help_text="Its place among the year's certificates.")
    risk = models.FloatField(default=0, help_text="Its part of the 5% chance of a false certificate.")
    target = models.DecimalField(max_digits=5, decimal_places=2)
    cutoff = models.FloatField(null=True, help_text="For the next batch. With none, acceptance is paused.")
    size = models.PositiveIntegerField(default=0, help_text="The firms that it covers.")
    firms = models.PositiveIntegerField(help_text="Those of them that were drawn for audit.")
    errors = models.PositiveIntegerField(help_text="Unanswered audits included.")
    needed = models.PositiveIntegerField(default=0, help_text="In format version 1, the audits it lacked.")

    def __str__(self) -> str:
        return f"Certificate for {rate(self.target)}"


class BatchQuerySet(models.QuerySet):
    def ranked(self) -> "BatchQuerySet":
        return self.filter(size__gt=0).order_by("pk")

    def open(self) -> "BatchQuerySet":
        return self.ranked().filter(period__closed_at=None)

    def overdue(self) -> "BatchQuerySet":
        """Of a project's batches, those that people should have finished: a week old, or seven batches back."""
        latest = self.ranked().reverse().values("pk")[:NIGHTS_TO_ANSWER]
        old = Q(ranked_at__lt=timezone.now() - timedelta(days=NIGHTS_TO_ANSWER))
        return self.ranked().filter(old | ~Q(pk__in=latest))


class Batch(models.Model):
    """Filings of one period that one model version scored, and that are ranked together."""

    project = models.ForeignKey(Project, models.PROTECT, related_name="batches")
    period = models.ForeignKey(Period, models.PROTECT, related_name="batches")
    model_version = models.ForeignKey(ModelVersion, models.PROTECT, related_name="batches")
    created_at = models.DateTimeField(default=timezone.now)
    ranked_at = models.DateTimeField(null=True)
    size = models.PositiveIntegerField(default=0, help_text="The firms ranked: those with no code to go on.")
    rescored = models.BooleanField(default=False, help_text="It is what people had left of other batches.")
    starts_afresh = models.BooleanField(
        default=False, help_text="It was rescored, and took every undecided firm from the earlier batches."
    )
    replaces = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="+", help_text="Ranked again with second opinions."
    )
    adviser = models.TextField(
        blank=True, db_default="", help_text="If second opinions were on, the language model and the prompt."
    )
    audit_share = models.FloatField(default=0, help_text="The share that is a random, blind sample.")
    rate_asked = models.DecimalField(max_digits=5, decimal_places=2, null=True)
    target_asked = models.DecimalField(max_digits=5, decimal_places=2, null=True)
    cutoff = models.FloatField(null=True, help_text="The lowest score that the policy accepts.")
    tied_share = models.FloatField(
        default=1, help_text="In a small batch, of the firms exactly at the cut-off."
    )
    score_floor = models.FloatField(default=0, help_text="The policy's, when the batch was last cut.")
    always_review = models.TextField(blank=True, help_text="The same: a code on each line.")
    accepted = models.PositiveIntegerField(default=0)
    explanation = models.TextField(blank=True, help_text="Why the rate reached is not the rate asked for.")

    objects = BatchQuerySet.as_manager()

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(accepted__lte=models.F("size")), name="batch_accepts_its_own"),
        ]

    def __str__(self) -> str:
        return f"Batch {self.pk}"

    @property
    def ranked(self) -> "models.QuerySet[Prediction]":
        return self.predictions.filter(basis=Basis.NEW)

    @property
    def original(self) -> "Batch":
        """The batch in which its firms were first ranked by this model version."""
        return self.replaces or self

    @property
    def ranks_itself(self) -> bool:
        """Not a small batch, nor one of only the firms that earlier batches left in the queue."""
        first = self.original
        size = first.size if first.ranked_at else first.ranked.count()
        return size >= SMALL_BATCH and (first.starts_afresh or not first.rescored)

    @property
    def earlier_batches(self) -> "models.QuerySet[Batch]":
        """Without the batch that it replaces, whose firms are its own."""
        return Batch.objects.filter(project=self.project_id, pk__lt=self.replaces_id or self.pk)

    @property
    def rate_reached(self) -> float | None:
        return self.accepted / self.size if self.size else None


class Basis(models.TextChoices):
    """What a prediction has to settle."""

    NEW = "new", "The firm has no code to go on, and is ranked"
    KEPT = "kept", "It keeps the code that a person gave it"
    CHANGED = "changed", "It may have changed its business"
    CHOSEN = "chosen", "Its old code has a clear successor"
    DOUBTFUL = "doubtful", "Its old code has several likely successors"


class Prediction(Record):
    """A model version's answer for one text. With no industry, neither the text nor the name was of use."""

    batch = models.ForeignKey(Batch, models.PROTECT, related_name="predictions", db_index=False)
    filing = models.ForeignKey(Filing, models.PROTECT, related_name="predictions", db_index=False)
    document = models.ForeignKey(Document, models.PROTECT, related_name="+", db_index=False)
    industry = models.ForeignKey(Industry, models.PROTECT, null=True, related_name="+", db_index=False)
    sector = models.CharField(max_length=50, blank=True)
    score = models.FloatField()
    suggestions = models.JSONField(help_text="The likeliest codes and their scores, as coders see them.")
    no_business = models.BooleanField(
        default=False,
        db_default=False,
        help_text="The text describes no business, so it is never auto-accepted.",
    )
    second_opinion = models.JSONField(null=True, help_text="A language model's code, probability and reason.")
    own_score = models.FloatField(
        null=True, help_text="If a second opinion had weight, the score without it."
    )
    unsupported = models.BooleanField(
        default=False, db_default=False, help_text="Only the second opinion finds the industry plausible."
    )
    basis = models.CharField(max_length=10, choices=Basis, default=Basis.NEW)
    earlier_assignment = models.ForeignKey(
        Assignment, models.PROTECT, null=True, db_column="standing_id", related_name="+", db_index=False
    )
    sample_key = models.FloatField(
        db_column="lottery",
        help_text="From 0 to 1 by chance. Audits take the lowest, double coding the highest.",
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["filing", "batch"], name="prediction_once_in_a_batch"),
            models.CheckConstraint(
                condition=Q(score__range=(0, 1)), name="prediction_score_is_a_probability"
            ),
        ]
        indexes = [models.Index(fields=["batch", "basis", "score", "sample_key"], name="prediction_rank")]

    def __str__(self) -> str:
        return f"{self.industry} ({self.score:.0%})"


class ArrivalScore(Record):
    """How a model version scores a firm that arrived before it was trained, without having learned that firm."""

    model_version = models.ForeignKey(ModelVersion, models.PROTECT, related_name="+", db_index=False)
    prediction = models.ForeignKey(Prediction, models.PROTECT, related_name="+", db_index=False)
    score = models.FloatField()
    sector = models.CharField(max_length=50)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["model_version", "prediction"], name="arrival_scored_once")
        ]

    def __str__(self) -> str:
        return f"Prediction {self.prediction_id} under {self.model_version}"
