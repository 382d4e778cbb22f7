"""New names in the code. The tables and columns keep their released names."""

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("scoring", "0003_running_certificates"), ("quality", "0004_running_certificates")]
    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.RenameModel("Lesson", "TrainingExample"),
                migrations.RenameModel("Release", "Promotion"),
                migrations.RemoveIndex("prediction", "prediction_rank"),
                migrations.RenameField("prediction", "lottery", "sample_key"),
                migrations.RenameField("prediction", "standing", "earlier_assignment"),
                migrations.AlterField(
                    model_name="prediction",
                    name="earlier_assignment",
                    field=models.ForeignKey(
                        db_column="standing_id",
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="firms.assignment",
                    ),
                ),
                migrations.AlterField(
                    model_name="prediction",
                    name="sample_key",
                    field=models.FloatField(
                        db_column="lottery",
                        help_text="From 0 to 1 by chance. Audits take the lowest, double coding the highest.",
                    ),
                ),
                migrations.AlterField(
                    model_name="promotion",
                    name="model_version",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="promotions",
                        to="scoring.modelversion",
                    ),
                ),
                migrations.AlterField(
                    model_name="trainingexample",
                    name="assignment",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="training_examples",
                        to="firms.assignment",
                    ),
                ),
                migrations.AlterField(
                    model_name="trainingexample",
                    name="model_version",
                    field=models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="training_examples",
                        to="scoring.modelversion",
                    ),
                ),
                migrations.AddIndex(
                    model_name="prediction",
                    index=models.Index(
                        fields=["batch", "basis", "score", "sample_key"], name="prediction_rank"
                    ),
                ),
                migrations.AlterModelTable(
                    name="promotion",
                    table="scoring_release",
                ),
                migrations.AlterModelTable(
                    name="trainingexample",
                    table="scoring_lesson",
                ),
            ]
        )
    ]
