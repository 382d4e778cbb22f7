from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("firms", "0010_documents_with_a_problem"),
        ("schemes", "0001_initial"),
        ("scoring", "0001_initial"),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="prediction",
            name="prediction_rank",
        ),
        migrations.AddIndex(
            model_name="prediction",
            index=models.Index(fields=["batch", "basis", "score", "lottery"], name="prediction_rank"),
        ),
    ]
