import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("firms", "0001_initial"),
        ("schemes", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ModelVersion",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("number", models.PositiveIntegerField()),
                ("model", models.CharField(max_length=40)),
                ("settings", models.JSONField(help_text="The seed and any other argument of the model.")),
                (
                    "fingerprint",
                    models.CharField(help_text="Of all that training depends on.", max_length=64),
                ),
                ("file", models.FileField(max_length=200, upload_to="")),
                ("periods", models.JSONField(help_text="The names of the periods that it learned from.")),
                ("firms", models.PositiveIntegerField()),
                ("held_out_firms", models.PositiveIntegerField()),
                ("held_out_correct", models.PositiveIntegerField()),
                (
                    "comparison",
                    models.TextField(
                        blank=True, help_text="With the version that was live when it was trained."
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="model_versions",
                        to="firms.project",
                    ),
                ),
            ],
            options={
                "ordering": ["-number"],
            },
        ),
        migrations.CreateModel(
            name="Lesson",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "assignment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lessons",
                        to="firms.assignment",
                    ),
                ),
                (
                    "model_version",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lessons",
                        to="scoring.modelversion",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="HeldOutPrediction",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("score", models.FloatField()),
                ("correct", models.BooleanField()),
                (
                    "firm",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="firms.firm",
                    ),
                ),
                (
                    "industry",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="schemes.industry",
                    ),
                ),
                (
                    "model_version",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="held_out",
                        to="scoring.modelversion",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Certificate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "first_batch",
                    models.PositiveBigIntegerField(
                        help_text="It holds from this batch on: input drifted there."
                    ),
                ),
                ("target", models.DecimalField(decimal_places=2, max_digits=5)),
                ("cutoff", models.FloatField(null=True)),
                ("firms", models.PositiveIntegerField()),
                ("errors", models.PositiveIntegerField()),
                ("needed", models.PositiveIntegerField()),
                (
                    "model_version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="certificates",
                        to="scoring.modelversion",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Batch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("ranked_at", models.DateTimeField(null=True)),
                (
                    "size",
                    models.PositiveIntegerField(
                        default=0, help_text="The firms ranked: those with no code to go on."
                    ),
                ),
                (
                    "rescored",
                    models.BooleanField(
                        default=False, help_text="It is what people had left of other batches."
                    ),
                ),
                (
                    "audit_share",
                    models.FloatField(default=0, help_text="The largest share ever drawn for audit."),
                ),
                ("rate_asked", models.DecimalField(decimal_places=2, max_digits=5, null=True)),
                (
                    "cutoff",
                    models.FloatField(help_text="The lowest score that the policy accepts.", null=True),
                ),
                ("accepted", models.PositiveIntegerField(default=0)),
                (
                    "explanation",
                    models.TextField(blank=True, help_text="Why the rate reached is not the rate asked for."),
                ),
                (
                    "period",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="batches", to="firms.period"
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="batches",
                        to="firms.project",
                    ),
                ),
                (
                    "model_version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="batches",
                        to="scoring.modelversion",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Movement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("industries", models.JSONField()),
                ("converging", models.JSONField()),
                (
                    "model_version",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="movement",
                        to="scoring.modelversion",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Prediction",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("sector", models.CharField(blank=True, max_length=50)),
                ("score", models.FloatField()),
                (
                    "suggestions",
                    models.JSONField(help_text="The likeliest codes and their scores, as coders see them."),
                ),
                (
                    "basis",
                    models.CharField(
                        choices=[
                            ("new", "The firm has no code to go on, and is ranked"),
                            ("kept", "It keeps the code that a person gave it"),
                            ("changed", "It may have changed its business"),
                            ("chosen", "Its old code has a clear successor"),
                            ("doubtful", "Its old code has several likely successors"),
                        ],
                        default="new",
                        max_length=10,
                    ),
                ),
                (
                    "lottery",
                    models.FloatField(
                        help_text="From 0 to 1 by chance. Audits take the lowest, double coding the highest."
                    ),
                ),
                (
                    "batch",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="predictions",
                        to="scoring.batch",
                    ),
                ),
                (
                    "document",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="firms.document",
                    ),
                ),
                (
                    "filing",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="predictions",
                        to="firms.filing",
                    ),
                ),
                (
                    "industry",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="schemes.industry",
                    ),
                ),
                (
                    "standing",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="firms.assignment",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Release",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "trusted",
                    models.BooleanField(
                        default=False, help_text="May auto-accept though it is not validated."
                    ),
                ),
                (
                    "model_version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="releases",
                        to="scoring.modelversion",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="modelversion",
            constraint=models.UniqueConstraint(fields=("project", "number"), name="version_number_once"),
        ),
        migrations.AddConstraint(
            model_name="modelversion",
            constraint=models.UniqueConstraint(
                fields=("project", "fingerprint"), name="version_trained_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="lesson",
            constraint=models.UniqueConstraint(fields=("model_version", "assignment"), name="lesson_once"),
        ),
        migrations.AddConstraint(
            model_name="heldoutprediction",
            constraint=models.UniqueConstraint(fields=("model_version", "firm"), name="held_out_once"),
        ),
        migrations.AddConstraint(
            model_name="batch",
            constraint=models.CheckConstraint(
                condition=models.Q(("accepted__lte", models.F("size"))), name="batch_accepts_its_own"
            ),
        ),
        migrations.AddIndex(
            model_name="prediction",
            index=models.Index(fields=["batch", "score"], name="prediction_rank"),
        ),
        migrations.AddConstraint(
            model_name="prediction",
            constraint=models.UniqueConstraint(fields=("filing", "batch"), name="prediction_once_in_a_batch"),
        ),
        migrations.AddConstraint(
            model_name="prediction",
            constraint=models.CheckConstraint(
                condition=models.Q(("score__range", (0, 1))), name="prediction_score_is_a_probability"
            ),
        ),
    ]
