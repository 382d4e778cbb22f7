import django.db.models.deletion
import django.db.models.expressions
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("firms", "0001_initial"),
        ("schemes", "0001_initial"),
        ("scoring", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="assignment",
            name="prediction",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="scoring.prediction",
            ),
        ),
        migrations.AddField(
            model_name="assignment",
            name="supersedes",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="firms.assignment",
            ),
        ),
        migrations.AddField(
            model_name="assignment",
            name="user",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="assignment",
            name="document",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="firms.document",
            ),
        ),
        migrations.AddField(
            model_name="event",
            name="user",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="filing",
            name="assignment",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="current_for",
                to="firms.assignment",
            ),
        ),
        migrations.AddField(
            model_name="filing",
            name="batch",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="filings",
                to="scoring.batch",
            ),
        ),
        migrations.AddField(
            model_name="filing",
            name="document",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="firms.document",
            ),
        ),
        migrations.AddField(
            model_name="filing",
            name="held_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="filing",
            name="old_industry",
            field=models.ForeignKey(
                db_index=False,
                help_text="In another scheme.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="schemes.industry",
            ),
        ),
        migrations.AddField(
            model_name="filing",
            name="prediction",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="scoring.prediction",
            ),
        ),
        migrations.AddField(
            model_name="assignment",
            name="filing",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="assignments", to="firms.filing"
            ),
        ),
        migrations.AddField(
            model_name="filing",
            name="firm",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="filings",
                to="firms.firm",
            ),
        ),
        migrations.AddField(
            model_name="membership",
            name="user",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="memberships",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="filing",
            name="period",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="filings",
                to="firms.period",
            ),
        ),
        migrations.AddField(
            model_name="project",
            name="moved_from",
            field=models.OneToOneField(
                help_text="The same project in an older scheme.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="moved_to",
                to="firms.project",
            ),
        ),
        migrations.AddField(
            model_name="project",
            name="scheme",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="projects", to="schemes.scheme"
            ),
        ),
        migrations.AddField(
            model_name="period",
            name="project",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="periods", to="firms.project"
            ),
        ),
        migrations.AddField(
            model_name="membership",
            name="project",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="memberships", to="firms.project"
            ),
        ),
        migrations.AddField(
            model_name="firm",
            name="project",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="firms",
                to="firms.project",
            ),
        ),
        migrations.AddField(
            model_name="filing",
            name="project",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="filings",
                to="firms.project",
            ),
        ),
        migrations.AddField(
            model_name="event",
            name="project",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="events", to="firms.project"
            ),
        ),
        migrations.AddConstraint(
            model_name="assignment",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "source__in",
                        ["imported", "auto_accepted", "coder", "adjudicator", "carried_forward", "crosswalk"],
                    )
                ),
                name="assignment_source_known",
            ),
        ),
        migrations.AddConstraint(
            model_name="assignment",
            constraint=models.CheckConstraint(
                condition=models.Q(("source__in", ("coder", "adjudicator")), ("user", None), _negated=True),
                name="assignment_by_a_person_names_them",
            ),
        ),
        migrations.AddConstraint(
            model_name="assignment",
            constraint=models.CheckConstraint(
                condition=models.Q(("prediction", None), ("source", "auto_accepted"), _negated=True),
                name="assignment_by_the_model_has_a_prediction",
            ),
        ),
        migrations.AddConstraint(
            model_name="assignment",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("given_industry__isnull", False), ("industry__isnull", False)),
                    models.Q(
                        ("given_industry", None),
                        ("industry", None),
                        ("source__in", ["coder", "adjudicator", "crosswalk"]),
                        ("user__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="assignment_uncodable_only_by_a_person",
            ),
        ),
        migrations.AddConstraint(
            model_name="project",
            constraint=models.CheckConstraint(
                condition=models.Q(("level__gte", 1)), name="project_level_counts_from_one"
            ),
        ),
        migrations.AddConstraint(
            model_name="project",
            constraint=models.CheckConstraint(
                condition=models.Q(("production_rate__range", (0, 100))), name="project_rate_percent"
            ),
        ),
        migrations.AddConstraint(
            model_name="project",
            constraint=models.CheckConstraint(
                condition=models.Q(("score_floor__range", (0, 1))), name="project_floor_probability"
            ),
        ),
        migrations.AddConstraint(
            model_name="project",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("aim", "rate"), ("target_accuracy", None)),
                    models.Q(
                        ("aim__in", ["rate", "accuracy"]),
                        ("target_accuracy__isnull", False),
                        ("target_accuracy__range", (1, 99.9)),
                    ),
                    _connector="OR",
                ),
                name="project_target_can_be_certified",
            ),
        ),
        migrations.AddConstraint(
            model_name="project",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("audit_share__gte", 0),
                    (
                        "double_share__range",
                        (
                            0,
                            django.db.models.expressions.CombinedExpression(
                                models.Value(100), "-", models.F("audit_share")
                            ),
                        ),
                    ),
                ),
                name="project_blind_shares_fit",
            ),
        ),
        migrations.AddConstraint(
            model_name="period",
            constraint=models.UniqueConstraint(fields=("project", "name"), name="period_once_in_a_project"),
        ),
        migrations.AddConstraint(
            model_name="membership",
            constraint=models.UniqueConstraint(
                fields=("project", "user"), name="membership_one_role_in_a_project"
            ),
        ),
        migrations.AddConstraint(
            model_name="membership",
            constraint=models.CheckConstraint(
                condition=models.Q(("role__in", ["coder", "supervisor"])), name="membership_role_known"
            ),
        ),
        migrations.AddConstraint(
            model_name="firm",
            constraint=models.UniqueConstraint(
                fields=("project", "identifier"), name="firm_once_in_a_project"
            ),
        ),
        migrations.AddIndex(
            model_name="filing",
            index=models.Index(fields=["period", "status"], name="filing_status"),
        ),
        migrations.AddIndex(
            model_name="filing",
            index=models.Index(fields=["project", "lane", "score", "id"], name="queue_by_score"),
        ),
        migrations.AddIndex(
            model_name="filing",
            index=models.Index(fields=["project", "lane", "id"], name="queue_by_age"),
        ),
        migrations.AddIndex(
            model_name="filing",
            index=models.Index(
                fields=["project", "lane", "sector", "score", "id"], name="sector_queue_by_score"
            ),
        ),
        migrations.AddIndex(
            model_name="filing",
            index=models.Index(fields=["project", "lane", "sector", "id"], name="sector_queue_by_age"),
        ),
        migrations.AddConstraint(
            model_name="filing",
            constraint=models.UniqueConstraint(
                fields=("firm", "period"), name="filing_once_for_a_firm_and_period"
            ),
        ),
        migrations.AddConstraint(
            model_name="filing",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "status__in",
                        [
                            "pending",
                            "imported",
                            "auto_accepted",
                            "queued",
                            "reviewed",
                            "carried_forward",
                            "uncodable",
                        ],
                    )
                ),
                name="filing_status_known",
            ),
        ),
        migrations.AddConstraint(
            model_name="filing",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("assignment", None), ("status__in", ("pending", "queued"))),
                    models.Q(
                        models.Q(("status__in", ("pending", "queued")), _negated=True),
                        ("assignment__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="filing_has_an_assignment_once_coded",
            ),
        ),
        migrations.AddConstraint(
            model_name="filing",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("held_by", None), ("held_until", None)),
                    models.Q(("held_by__isnull", False), ("held_until__isnull", False)),
                    _connector="OR",
                ),
                name="filing_lease_has_a_holder_and_an_end",
            ),
        ),
    ]
