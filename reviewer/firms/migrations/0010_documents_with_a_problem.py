from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("firms", "0009_smaller_indexes"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="document",
            index=models.Index(
                condition=models.Q(("problem__gt", "")), fields=["id"], name="document_with_a_problem"
            ),
        ),
    ]
