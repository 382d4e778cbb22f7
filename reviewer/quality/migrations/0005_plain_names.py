"""New names in the code. The tables and columns keep their released names."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("quality", "0004_running_certificates")]
    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.RemoveConstraint("alarm", "alarm_on_accuracy_once"),
                migrations.RenameField("alarm", "trouble", "kind"),
                migrations.AlterField(
                    model_name="alarm",
                    name="kind",
                    field=models.CharField(
                        choices=[
                            ("accuracy", "Audited accuracy is below the target"),
                            ("scores", "The scores have shifted"),
                            ("mix", "The industry mix has shifted"),
                        ],
                        db_column="trouble",
                        max_length=10,
                    ),
                ),
                migrations.AddConstraint(
                    model_name="alarm",
                    constraint=models.UniqueConstraint(
                        condition=models.Q(("cleared_at", None), ("kind", "accuracy")),
                        fields=("project",),
                        name="alarm_on_accuracy_once",
                    ),
                ),
            ]
        )
    ]
