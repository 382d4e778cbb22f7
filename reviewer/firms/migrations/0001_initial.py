import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("schemes", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Document",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("text", models.TextField(blank=True)),
                ("digest", models.CharField(max_length=32)),
                ("source", models.TextField()),
                (
                    "problem",
                    models.TextField(
                        blank=True, help_text="Why this may not be the firm's business description."
                    ),
                ),
                ("filed_on", models.CharField(blank=True, max_length=10)),
                ("header_sic", models.CharField(blank=True, max_length=4)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("text", models.TextField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Filing",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.TextField(blank=True)),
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
                        default="pending",
                        max_length=20,
                    ),
                ),
                ("score", models.FloatField(default=0)),
                ("sector", models.CharField(blank=True, max_length=50)),
                (
                    "lane",
                    models.CharField(
                        blank=True,
                        choices=[("", "None"), ("coders", "Coders"), ("supervisors", "Supervisors")],
                        default="",
                        max_length=12,
                    ),
                ),
                (
                    "blind",
                    models.PositiveSmallIntegerField(
                        choices=[(0, "No"), (1, "Audit"), (2, "Double")], default=0
                    ),
                ),
                ("blind_answers", models.PositiveSmallIntegerField(default=0)),
                ("held_until", models.DateTimeField(null=True)),
                ("held_on_page", models.UUIDField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Firm",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("identifier", models.CharField(help_text="The firm_id of tables.", max_length=100)),
                ("name", models.TextField(blank=True, help_text="As in its latest filing.")),
            ],
        ),
        migrations.CreateModel(
            name="Membership",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "role",
                    models.CharField(
                        choices=[("coder", "Coder"), ("supervisor", "Supervisor")], max_length=10
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Period",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=40)),
                (
                    "position",
                    models.PositiveIntegerField(
                        help_text="Its place among the project's periods, earliest first."
                    ),
                ),
                ("closed_at", models.DateTimeField(null=True)),
            ],
            options={
                "ordering": ["position"],
            },
        ),
        migrations.CreateModel(
            name="Project",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, unique=True)),
                ("level", models.PositiveSmallIntegerField()),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "aim",
                    models.CharField(
                        choices=[("rate", "A fixed rate"), ("accuracy", "A target accuracy")],
                        default="rate",
                        max_length=10,
                    ),
                ),
                ("production_rate", models.DecimalField(decimal_places=2, max_digits=5)),
                (
                    "target_accuracy",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=5, null=True),
                ),
                ("score_floor", models.FloatField(default=0)),
                (
                    "always_review",
                    models.JSONField(
                        blank=True, default=list, verbose_name="industries that always go to a person"
                    ),
                ),
                ("audit_share", models.DecimalField(decimal_places=2, default=5, max_digits=5)),
                (
                    "double_share",
                    models.DecimalField(
                        decimal_places=2, default=0, max_digits=5, verbose_name="double-coded share"
                    ),
                ),
                (
                    "learn_from_auto_accepted",
                    models.BooleanField(default=False, verbose_name="learning from auto-accepted codes"),
                ),
                (
                    "suspended",
                    models.BooleanField(
                        default=False, help_text="The target was broken; nothing new is accepted."
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Assignment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("imported", "Imported"),
                            ("auto_accepted", "Auto-accepted"),
                            ("coder", "Coder"),
                            ("adjudicator", "Adjudicator"),
                            ("carried_forward", "Carried forward"),
                            ("crosswalk", "Carried over from the old scheme"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "carried_from",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="firms.assignment",
                    ),
                ),
                (
                    "given_industry",
                    models.ForeignKey(
                        db_index=False,
                        help_text="At any depth.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="schemes.industry",
                    ),
                ),
                (
                    "industry",
                    models.ForeignKey(
                        help_text="Rolled up to the focal level.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="schemes.industry",
                    ),
                ),
            ],
        ),
    ]
