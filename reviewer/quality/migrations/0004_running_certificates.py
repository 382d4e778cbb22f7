"""Fill in the new policy fields, and count audits anew: skips now count, and so do corrections."""

from collections import Counter
from datetime import UTC, timedelta
from typing import Any

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.models import F


def upgrade(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    counts = apps.get_model("quality", "AuditCount")
    counts.objects.exclude(finding="settled").delete()
    for project in apps.get_model("firms", "Project").objects.all():
        chosen = (
            project.audit_share != 5 or project.events.filter(text__contains="Set the audit share").exists()
        )
        project.automatic_audit_share = not chosen
        project.save(update_fields=["automatic_audit_share"])
        project.batches.update(
            starts_afresh=F("rescored"),
            score_floor=project.score_floor,
            always_review="\n".join(project.always_review),
        )
        if project.aim == "accuracy":
            project.batches.filter(rate_asked=None, size__gt=0).update(target_asked=project.target_accuracy)
        counts.objects.bulk_create(
            counts(batch_id=batch, finding=finding, week=week, firms=firms)
            for (batch, finding, week), firms in verdicts(apps, project).items()
        )


def verdicts(apps: Apps, project: Any) -> Counter:
    industries = apps.get_model("schemes", "Industry").objects.filter(scheme=project.scheme_id)
    focal: dict[int | None, int | None] = {None: None}
    watched = set()
    for pk, parent, level, code in industries.order_by("level").values_list("pk", "parent", "level", "code"):
        focal[pk] = pk if level <= project.level else focal[parent]
        if code in project.always_review or parent in watched:
            watched.add(pk)
    decisions = apps.get_model("coding", "Decision").objects.filter(
        project=project,
        blind=1,
        obstacle="",
        undone_by=None,
        prediction__industry__isnull=False,
        prediction__document__problem="",
        prediction__score__gte=F("prediction__batch__cutoff"),
    )
    rows = decisions.filter(prediction__score__gte=project.score_floor).values_list(
        "prediction",
        "prediction__batch",
        "created_at",
        "prediction__industry",
        "outcome",
        "industry",
        "filing__assignment__source",
        "filing__assignment__industry",
    )
    found = {}
    for pk, batch, at, predicted, outcome, answered, source, assigned in rows.order_by("pk").iterator():
        if predicted in watched or (outcome == "skip" and pk in found):
            continue
        truth = assigned if source in ("coder", "adjudicator") and outcome != "skip" else focal[answered]
        day = at.astimezone(UTC).date()
        found[pk] = batch, "right" if truth == predicted else "wrong", day - timedelta(days=day.weekday())
    return Counter(found.values())


class Migration(migrations.Migration):
    dependencies = [
        ("quality", "0003_count_answers"),
        ("firms", "0011_running_certificates"),
        ("scoring", "0003_running_certificates"),
    ]

    operations = [migrations.RunPython(upgrade, migrations.RunPython.noop)]
