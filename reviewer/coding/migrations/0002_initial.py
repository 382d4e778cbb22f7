import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("coding", "0001_initial"),
        ("firms", "0001_initial"),
        ("schemes", "0001_initial"),
        ("scoring", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="decision",
            name="assignment",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="decision",
                to="firms.assignment",
            ),
        ),
        migrations.AddField(
            model_name="decision",
            name="coder",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="decision",
            name="filing",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="decisions", to="firms.filing"
            ),
        ),
        migrations.AddField(
            model_name="decision",
            name="industry",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="schemes.industry",
            ),
        ),
        migrations.AddField(
            model_name="decision",
            name="prediction",
            field=models.ForeignKey(
                help_text="The filing's, seen or not.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="decisions",
                to="scoring.prediction",
            ),
        ),
        migrations.AddField(
            model_name="decision",
            name="project",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="decisions", to="firms.project"
            ),
        ),
        migrations.AddField(
            model_name="decision",
            name="undoes",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="undone_by",
                to="coding.decision",
            ),
        ),
        migrations.AddField(
            model_name="pass",
            name="coder",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="pass",
            name="filing",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="passes",
                to="firms.filing",
            ),
        ),
        migrations.AddIndex(
            model_name="decision",
            index=models.Index(fields=["coder", "project", "created_at"], name="decision_by_coder"),
        ),
        migrations.AddIndex(
            model_name="decision",
            index=models.Index(fields=["project", "blind"], name="decision_blind"),
        ),
        migrations.AddConstraint(
            model_name="decision",
            constraint=models.CheckConstraint(
                condition=models.Q(("outcome__in", ["code", "uncodable", "skip", "refer", "undo"])),
                name="decision_outcome_known",
            ),
        ),
        migrations.AddConstraint(
            model_name="decision",
            constraint=models.CheckConstraint(
                condition=models.Q(("industry", None), ("outcome", "code"), _negated=True),
                name="decision_to_code_has_a_code",
            ),
        ),
        migrations.AddConstraint(
            model_name="decision",
            constraint=models.CheckConstraint(
                condition=models.Q(("outcome", "uncodable"), ("reason", ""), _negated=True),
                name="decision_uncodable_says_why",
            ),
        ),
        migrations.AddConstraint(
            model_name="decision",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("obstacle", ""), models.Q(("assignment", None), ("undoes", None)), _connector="OR"
                ),
                name="decision_refused_has_no_effect",
            ),
        ),
        migrations.AddConstraint(
            model_name="pass",
            constraint=models.UniqueConstraint(fields=("coder", "filing"), name="pass_once"),
        ),
    ]
