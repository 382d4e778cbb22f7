from django.db import models
from django.utils import timezone

from classifier.second_opinion import Opinion
from reviewer.firms.models import Document, Filing
from reviewer.projects.models import Project
from reviewer.scoring.models import ModelVersion


class Question(models.Model):
    """A request to a language model, and its reply. Firms that need the same request share one row."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="questions", db_index=False)
    key = models.CharField(max_length=64, help_text="A hash of the request. It is the custom_id in files.")
    adviser = models.TextField(help_text="The language model and the version of the prompt.")
    # Text, since PostgreSQL would reorder the keys of JSON, and a model writes its fields in the order given.
    body = models.TextField(blank=True, help_text="The request. It is kept only until there is a reply.")
    code = models.CharField(max_length=50, blank=True, help_text="Empty if the model could not tell.")
    probability = models.FloatField(null=True, help_text="Null until there is a usable reply.")
    reason = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["project", "key"], name="question_once")]

    def __str__(self) -> str:
        return self.key

    @property
    def replied(self) -> bool:
        """Even a useless reply has been paid for, so the question is not put again."""
        return not self.body


class Consultation(models.Model):
    """That a question is about a filing's text, as one model version scored it."""

    filing = models.ForeignKey(Filing, models.CASCADE, related_name="consultations", db_index=False)
    document = models.ForeignKey(Document, models.CASCADE, related_name="+", db_index=False)
    model_version = models.ForeignKey(ModelVersion, models.CASCADE, related_name="+", db_index=False)
    question = models.ForeignKey(Question, models.CASCADE, related_name="consultations")
    own = models.JSONField(help_text="The version's likeliest codes, with their probabilities.")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["filing", "document", "model_version", "question"], name="consultation_once"
            )
        ]

    def __str__(self) -> str:
        return f"Question {self.question_id} about filing {self.filing_id}"

    @property
    def opinion(self) -> Opinion:
        own = [(code, score) for code, score in self.own]
        return Opinion(own, self.question.code, self.question.probability or 0)


class Usage(models.Model):
    """A project's requests on one day, whether they were sent or written to a file."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="llm_usage", db_index=False)
    day = models.DateField(default=timezone.localdate)
    requests = models.PositiveBigIntegerField(default=0)
    failures = models.PositiveBigIntegerField(default=0)
    input_tokens = models.PositiveBigIntegerField(default=0)
    output_tokens = models.PositiveBigIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["project", "day"], name="usage_once_a_day")]

    def __str__(self) -> str:
        return f"{self.requests:,} requests on {self.day}"
