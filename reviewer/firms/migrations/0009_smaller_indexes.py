from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("firms", "0008_filing_indexes"),
        ("schemes", "0001_initial"),
        ("scoring", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="filing",
            name="filing_status",
        ),
        migrations.RemoveIndex(
            model_name="filing",
            name="queue_by_score",
        ),
        migrations.RemoveIndex(
            model_name="filing",
            name="queue_by_age",
        ),
        migrations.RemoveIndex(
            model_name="filing",
            name="sector_queue_by_score",
        ),
        migrations.RemoveIndex(
            model_name="filing",
            name="sector_queue_by_age",
        ),
        migrations.AddIndex(
            model_name="filing",
            index=models.Index(fields=["period", "status", "identifier"], name="filing_list_by_status"),
        ),
        migrations.AddIndex(
            model_name="filing",
            index=models.Index(
                condition=models.Q(("lane", "coders"), ("lane", "supervisors"), _connector="OR"),
                fields=["project", "lane", "score", "id"],
                name="queue_by_score",
            ),
        ),
        migrations.AddIndex(
            model_name="filing",
            index=models.Index(
                condition=models.Q(("lane", "coders"), ("lane", "supervisors"), _connector="OR"),
                fields=["project", "lane", "id"],
                name="queue_by_age",
            ),
        ),
        migrations.AddIndex(
            model_name="filing",
            index=models.Index(
                condition=models.Q(("lane", "coders"), ("lane", "supervisors"), _connector="OR"),
                fields=["project", "lane", "sector", "score", "id"],
                name="sector_queue_by_score",
            ),
        ),
        migrations.AddIndex(
            model_name="filing",
            index=models.Index(
                condition=models.Q(("lane", "coders"), ("lane", "supervisors"), _connector="OR"),
                fields=["project", "lane", "sector", "id"],
                name="sector_queue_by_age",
            ),
        ),
    ]
