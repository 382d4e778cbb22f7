"""New names in the code. The tables and columns keep their released names."""

from django.db import migrations
from django.db.models import PROTECT, FloatField, ForeignKey, Index

KEY_HELP = "From 0 to 1 by chance. Audits take the lowest, double coding the highest."
KEY = FloatField(db_column="lottery", help_text=KEY_HELP)
RANK = Index(fields=["batch", "basis", "score", "sample_key"], name="prediction_rank")
EARLIER = ForeignKey("firms.assignment", PROTECT, "+", null=True, db_index=False, db_column="standing_id")
PROMOTED = ForeignKey("scoring.modelversion", PROTECT, "promotions")
LEARNED = ForeignKey("firms.assignment", PROTECT, "training_examples")
LEARNED_BY = ForeignKey("scoring.modelversion", PROTECT, "training_examples", db_index=False)
RENAMES = [
    migrations.RenameModel("Lesson", "TrainingExample"),
    migrations.AlterModelTable("trainingexample", "scoring_lesson"),
    migrations.AlterField("trainingexample", "assignment", LEARNED),
    migrations.AlterField("trainingexample", "model_version", LEARNED_BY),
    migrations.RenameModel("Release", "Promotion"),
    migrations.AlterModelTable("promotion", "scoring_release"),
    migrations.AlterField("promotion", "model_version", PROMOTED),
    migrations.RemoveIndex("prediction", "prediction_rank"),
    migrations.RenameField("prediction", "lottery", "sample_key"),
    migrations.AlterField("prediction", "sample_key", KEY),
    migrations.AddIndex("prediction", RANK),
    migrations.RenameField("prediction", "standing", "earlier_assignment"),
    migrations.AlterField("prediction", "earlier_assignment", EARLIER),
]


class Migration(migrations.Migration):
    dependencies = [("scoring", "0003_running_certificates"), ("quality", "0004_running_certificates")]
    operations = [migrations.SeparateDatabaseAndState(state_operations=RENAMES)]
