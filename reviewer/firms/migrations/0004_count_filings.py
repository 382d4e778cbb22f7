from django.db import migrations

COUNT = """
INSERT INTO firms_filingcount (project_id, period_id, batch_id, status, lane, blind_answers, sector, basis, firms)
SELECT filing.project_id, filing.period_id, filing.batch_id, filing.status, filing.lane, filing.blind_answers,
    CASE WHEN filing.lane = '' THEN '' ELSE filing.sector END, COALESCE(prediction.basis, ''), COUNT(*)
FROM firms_filing AS filing LEFT JOIN scoring_prediction AS prediction ON prediction.id = filing.prediction_id
GROUP BY 1, 2, 3, 4, 5, 6, 7, 8
"""


class Migration(migrations.Migration):
    dependencies = [("firms", "0003_filing_counts")]

    operations = [migrations.RunSQL([COUNT], ["DELETE FROM firms_filingcount"])]
