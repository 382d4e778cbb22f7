import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("firms", "0002_initial"),
        ("scoring", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="FilingCount",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("firms", models.IntegerField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("imported", "Imported"),
                            ("auto_accepted", "Auto-accepted"),
                            ("queued", "Queued"),
                            ("reviewed", "Reviewed"),
                            ("carried_forward", "Carried forward"),
                            ("uncodable", "Uncodable"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "lane",
                    models.CharField(
                        blank=True,
                        choices=[("", "None"), ("coders", "Coders"), ("supervisors", "Supervisors")],
                        max_length=12,
                    ),
                ),
                ("blind_answers", models.PositiveSmallIntegerField()),
                (
                    "sector",
                    models.CharField(
                        blank=True, help_text="Only of filings that wait in a lane.", max_length=50
                    ),
                ),
                ("basis", models.CharField(blank=True, help_text="Of their predictions.", max_length=10)),
                (
                    "batch",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="scoring.batch",
                    ),
                ),
                (
                    "period",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="firms.period",
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="filing_counts",
                        to="firms.project",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
    ]
