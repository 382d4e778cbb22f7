import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("firms", "0003_filing_counts"),
        ("quality", "0001_initial"),
        ("scoring", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="AuditCount",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("firms", models.IntegerField()),
                (
                    "finding",
                    models.CharField(
                        choices=[
                            ("right", "The model was right"),
                            ("wrong", "The model was wrong"),
                            (
                                "settled",
                                "The audit has replaced the auto-accepted code, with the same or another",
                            ),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "week",
                    models.DateField(
                        help_text="Its Monday in UTC, so that no setting can move an answer.", null=True
                    ),
                ),
                (
                    "batch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="scoring.batch"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Confusion",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("suggested", models.CharField(max_length=50)),
                ("given", models.CharField(max_length=50)),
                ("firms", models.IntegerField(default=0)),
                (
                    "project",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="confusions",
                        to="firms.project",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(
                        fields=["project", "-firms", "suggested", "given"], name="confusion_commonest"
                    )
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("project", "suggested", "given"), name="confusion_once")
                ],
            },
        ),
    ]
