import json
from functools import cached_property

from django.db import models

from classifier.evaluation.tables import Results
from reviewer.core.history import Record
from reviewer.jobs.models import Job


class Evaluation(Record):
    """What a finished evaluation job found."""

    job = models.OneToOneField(Job, models.PROTECT, related_name="evaluation")
    # Text, because PostgreSQL's JSON type forgets the order of keys.
    document = models.TextField(help_text="The results as JSON, with their format version.")

    def __str__(self) -> str:
        return f"Evaluation {self.job_id}"

    @cached_property
    def results(self) -> Results:
        return json.loads(self.document)
