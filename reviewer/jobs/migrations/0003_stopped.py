from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("jobs", "0002_claims"),
    ]

    operations = [
        migrations.AddField(
            model_name="job",
            name="stopped",
            field=models.BooleanField(
                db_default=False, default=False, help_text="It failed because someone asked."
            ),
        ),
    ]
