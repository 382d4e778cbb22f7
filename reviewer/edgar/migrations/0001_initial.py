from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Feed",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "contact",
                    models.CharField(
                        help_text="A name and an email address, which the SEC requires.", max_length=200
                    ),
                ),
                ("forms", models.CharField(default="S-1 S-11 F-1 10-12B 10-12G", max_length=200)),
                ("next_day", models.DateField(help_text="The first day whose index has not been read.")),
                ("blocked_until", models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Registrant",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("cik", models.CharField(max_length=10)),
                ("name", models.TextField()),
                ("filed_on", models.DateField()),
                ("path", models.CharField(max_length=200)),
                ("imported", models.BooleanField(default=False)),
                ("failures", models.PositiveSmallIntegerField(default=0)),
            ],
        ),
    ]
