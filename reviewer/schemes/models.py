import uuid
from functools import lru_cache

from django.db import models
from django.db.models import Q

import classifier
from reviewer.schemes.titles import scheme_title


class Scheme(models.Model):
    """One edition of an industry classification system."""

    name = models.CharField(max_length=100, unique=True)
    revision = models.UUIDField(default=uuid.uuid4, help_text="Changes with the industries; keys caches.")

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def title(self) -> str:
        return scheme_title(self.name)

    @property
    def tree(self) -> classifier.IndustryTree:
        return _load(self.pk, self.revision)[0]

    @property
    def industry_ids(self) -> dict[str, int]:
        """The row of each code."""
        return _load(self.pk, self.revision)[1]

    def rolled_up_id(self, code: str, level: int) -> int:
        """The row of a code's industry at a level."""
        return self.industry_ids[self.tree.roll_up(code, level)]


class Industry(models.Model):
    scheme = models.ForeignKey(Scheme, models.CASCADE, related_name="industries")
    code = models.CharField(max_length=50)
    parent = models.ForeignKey("self", models.CASCADE, null=True, related_name="children")
    level = models.PositiveSmallIntegerField()
    title = models.TextField()
    definition = models.TextField(blank=True)
    examples = models.JSONField(default=list)
    index_entries = models.JSONField(default=list)
    exclusions = models.JSONField(default=list)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["scheme", "code"], name="industry_code_once_in_a_scheme"),
            models.CheckConstraint(
                condition=Q(level=1, parent=None) | Q(level__gt=1, parent__isnull=False),
                name="industry_below_the_top_has_a_parent",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.code} {self.title}"


class Succession(models.Model):
    """A row of a concordance: some or all of an old industry went to a new one."""

    old = models.ForeignKey(Industry, models.CASCADE, related_name="+", db_index=False)
    new = models.ForeignKey(Industry, models.CASCADE, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["old", "new"], name="succession_once")]

    def __str__(self) -> str:
        return f"{self.old} → {self.new}"


@lru_cache(maxsize=16)
def _load(scheme_id: int, revision: uuid.UUID) -> tuple[classifier.IndustryTree, dict[str, int]]:
    rows = Industry.objects.filter(scheme_id=scheme_id).in_bulk()
    tree = classifier.IndustryTree(
        classifier.Industry(
            row.code,
            row.title,
            rows[row.parent_id].code if row.parent_id else None,
            row.definition,
            tuple(row.examples),
            tuple(row.index_entries),
            tuple(row.exclusions),
        )
        for row in rows.values()
    )
    return tree, {row.code: pk for pk, row in rows.items()}
