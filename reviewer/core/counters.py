"""Counts of firms that are kept up to date, so that no page has to count a million rows."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, ClassVar

from django.db import models
from django.db.models import Q

Counts = Counter[tuple[Any, ...]]


class SharedCount(models.Model):
    """A count is the sum of the rows that share its ``KEY``.

    A writer merges its change with the key's unlocked rows, and skips the locked ones. So writers never wait for
    each other, and a key has at most as many rows as it has had concurrent writers.
    """

    KEY: ClassVar[tuple[str, ...]]

    firms = models.IntegerField()

    class Meta:
        abstract = True

    @classmethod
    def add(cls, changes: Mapping[tuple[Any, ...], int]) -> None:
        """Call this in the transaction that makes the changes."""
        sums = {key: change for key, change in changes.items() if change}
        if not sums:
            return
        rows = cls._default_manager.all()
        for name, values in zip(cls.KEY, map(set, zip(*sums, strict=True)), strict=True):
            rows = rows.filter(Q(**{f"{name}__in": values}) | (Q(**{name: None}) if None in values else Q()))
        merged = []
        for row in rows.select_for_update(skip_locked=True).values_list("pk", "firms", *cls.KEY):
            if row[2:] in sums:
                sums[row[2:]] += row[1]
                merged.append(row[0])
        cls._default_manager.filter(pk__in=merged).delete()
        cls._default_manager.bulk_create(
            cls(firms=firms, **dict(zip(cls.KEY, key, strict=True))) for key, firms in sums.items() if firms
        )


@contextmanager
def difference(count: Callable[[], Counts], add: Callable[[Counts], None]) -> Iterator[None]:
    """Count before and after the block, and ``add`` the difference. Nobody else may change the rows meanwhile."""
    before = count()
    yield
    changes = count()
    changes.subtract(before)
    add(changes)
