from collections import Counter
from datetime import UTC, timedelta
from typing import Any

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.models import Count, Exists, F, OuterRef, QuerySet


def count(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    for project in apps.get_model("firms", "Project").objects.all():
        filings = apps.get_model("firms", "Filing").objects.filter(project=project)
        count_confusions(apps, project, filings)
        findings = verdicts(apps, project) + settled(apps, filings)
        model = apps.get_model("quality", "AuditCount")
        model.objects.bulk_create(
            model(batch_id=batch, finding=finding, week=week, firms=firms)
            for (batch, finding, week), firms in findings.items()
        )


def count_confusions(apps: Apps, project: Any, filings: QuerySet) -> None:
    pairs = (
        filings.filter(status="reviewed", prediction__industry__isnull=False)
        .exclude(assignment__industry=F("prediction__industry"))
        .values_list("prediction__industry__code", "assignment__industry__code")
    )
    model = apps.get_model("quality", "Confusion")
    model.objects.bulk_create(
        model(project=project, suggested=suggested, given=given, firms=firms)
        for suggested, given, firms in pairs.annotate(Count("pk"))
    )


def verdicts(apps: Apps, project: Any) -> Counter:
    industries = apps.get_model("schemes", "Industry").objects.filter(scheme=project.scheme_id)
    focal: dict[int | None, int | None] = {None: None}
    watched = set()
    for pk, parent, level, code in industries.order_by("level").values_list("pk", "parent", "level", "code"):
        focal[pk] = pk if level <= project.level else focal[parent]
        if code in project.always_review or parent in watched:
            watched.add(pk)
    answers = apps.get_model("coding", "Decision").objects.filter(
        project=project,
        blind=1,
        obstacle="",
        undone_by=None,
        outcome__in=["code", "uncodable", "refer"],
        prediction__industry__isnull=False,
        prediction__document__problem="",
        prediction__score__gte=F("prediction__batch__cutoff"),
    )
    rows = answers.filter(prediction__score__gte=project.score_floor).values_list(
        "prediction__batch",
        "created_at",
        "prediction__industry",
        "industry",
        "filing__assignment__source",
        "filing__assignment__industry",
    )
    found: Counter = Counter()
    for batch, at, predicted, answered, source, assigned in rows.iterator():
        if predicted not in watched:
            truth, day = assigned if source == "adjudicator" else focal[answered], at.astimezone(UTC).date()
            found[batch, "right" if truth == predicted else "wrong", day - timedelta(days=day.weekday())] += 1
    return found


def settled(apps: Apps, filings: QuerySet) -> Counter:
    accepted = apps.get_model("firms", "Assignment").objects.filter(
        filing=OuterRef("pk"), source="auto_accepted"
    )
    audited = filings.filter(
        Exists(accepted),
        blind=1,
        status__in=["reviewed", "uncodable"],
        prediction__score__gte=F("prediction__batch__cutoff"),
    )
    rows = audited.values_list("prediction__batch").annotate(Count("pk"))
    return Counter({(batch, "settled", None): firms for batch, firms in rows})


def forget(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    for name in ("AuditCount", "Confusion"):
        apps.get_model("quality", name).objects.all().delete()


class Migration(migrations.Migration):
    dependencies = [("quality", "0002_counts"), ("coding", "0002_initial")]

    operations = [migrations.RunPython(count, forget)]
