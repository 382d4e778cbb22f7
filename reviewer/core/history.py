"""The base of rows that record what happened."""

from typing import Any, NoReturn

from django.db import models
from django.utils import timezone


class AppendOnlyError(TypeError):
    def __init__(self) -> None:
        super().__init__("History is append-only: add a row that supersedes this one.")


class RecordQuerySet(models.QuerySet):
    def update(self, **fields: Any) -> NoReturn:
        raise AppendOnlyError

    def delete(self) -> NoReturn:
        raise AppendOnlyError


class Record(models.Model):
    """A row that is written once, and never changed or deleted."""

    created_at = models.DateTimeField(default=timezone.now)

    objects = RecordQuerySet.as_manager()

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise AppendOnlyError
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise AppendOnlyError
