from django.db import migrations

FILL = """
UPDATE firms_filing SET
    identifier = (SELECT identifier FROM firms_firm WHERE id = firms_filing.firm_id),
    given_industry_id = (SELECT given_industry_id FROM firms_assignment WHERE id = firms_filing.assignment_id)
"""


class Migration(migrations.Migration):
    dependencies = [("firms", "0006_filing_copies")]

    operations = [migrations.RunSQL([FILL], migrations.RunSQL.noop)]
