from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("coding", "0002_initial"),
        ("firms", "0003_filing_counts"),
        ("schemes", "0001_initial"),
        ("scoring", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="decision",
            name="decision_blind",
        ),
        migrations.AddIndex(
            model_name="decision",
            index=models.Index(fields=["project", "blind", "id"], name="decision_blind_in_order"),
        ),
    ]
