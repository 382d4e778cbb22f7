from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("jobs", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="job",
            name="claim",
            field=models.UUIDField(help_text="Made by the process that is at work on it.", null=True),
        ),
        migrations.AddField(
            model_name="job",
            name="claimed_at",
            field=models.DateTimeField(help_text="When that process last renewed its claim.", null=True),
        ),
        migrations.AddField(
            model_name="part",
            name="claim",
            field=models.UUIDField(help_text="Made by the process that is at work on it.", null=True),
        ),
        migrations.AddField(
            model_name="part",
            name="claimed_at",
            field=models.DateTimeField(help_text="When that process last renewed its claim.", null=True),
        ),
    ]
