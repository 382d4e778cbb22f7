import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Decision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "key",
                    models.UUIDField(
                        help_text="Made by the sender, so that sending twice stores once.", unique=True
                    ),
                ),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("code", "Coded"),
                            ("uncodable", "Uncodable"),
                            ("skip", "Skipped"),
                            ("refer", "Referred"),
                            ("undo", "Undone"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "reason",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("no_description", "No description of a business"),
                            ("too_vague", "Too vague to choose an industry"),
                            ("not_trading", "Dormant, a shell or not trading"),
                            ("out_of_scope", "Outside the scheme or the project"),
                        ],
                        max_length=20,
                    ),
                ),
                ("note", models.TextField(blank=True)),
                ("seconds", models.FloatField(help_text="How long the firm was on the screen.", null=True)),
                (
                    "lane",
                    models.CharField(
                        blank=True,
                        choices=[("", "None"), ("coders", "Coders"), ("supervisors", "Supervisors")],
                        help_text="Where the filing waited.",
                        max_length=12,
                    ),
                ),
                (
                    "blind",
                    models.PositiveSmallIntegerField(
                        choices=[(0, "No"), (1, "Audit"), (2, "Double")], default=0
                    ),
                ),
                ("obstacle", models.TextField(blank=True, help_text="Why it did not take effect.")),
            ],
        ),
        migrations.CreateModel(
            name="Pass",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "final",
                    models.BooleanField(default=False, help_text="They gave one of its two blind answers."),
                ),
            ],
        ),
    ]
