import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("edgar", "0001_initial"),
        ("firms", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="feed",
            name="project",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.CASCADE, related_name="feed", to="firms.project"
            ),
        ),
        migrations.AddField(
            model_name="registrant",
            name="project",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="registrants",
                to="firms.project",
            ),
        ),
        migrations.AddConstraint(
            model_name="registrant",
            constraint=models.UniqueConstraint(fields=("project", "cik"), name="registrant_once"),
        ),
    ]
