from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("firms", "0007_fill_filing_copies")]

    operations = [
        migrations.AddIndex(
            model_name="filing",
            index=models.Index(
                condition=models.Q(("blind__gt", 0)), fields=["batch", "lane"], name="filing_blind"
            ),
        ),
        migrations.AddIndex(
            model_name="filing",
            index=models.Index(
                condition=models.Q(("held_by__isnull", False)), fields=["held_by"], name="filing_held"
            ),
        ),
        migrations.AddIndex(
            model_name="filing",
            index=models.Index(
                fields=["project", "identifier", "period", "status", "given_industry"], name="filing_list"
            ),
        ),
        migrations.AddIndex(
            model_name="filing",
            index=models.Index(
                condition=models.Q(("given_industry__isnull", False)),
                fields=["given_industry"],
                name="filing_industry",
            ),
        ),
    ]
