"""What to back up, and how to tell that it came back. Nothing here uses the backup's own code."""

from collections import Counter
from hashlib import sha256
from pathlib import Path

from django.apps import apps
from django.core.management import call_command

from reviewer.accounts.models import User
from reviewer.projects.models import Project
from reviewer.scoring.models import ModelVersion
from reviewer.scoring.training import train
from tests.building import answer, batch_with_scores, classify, falling_scores, filing_of, import_rows

ODD_TEXT = 'tab\t "quote" \\N \\ 100%s \r\n \u2028 naïve 会社 😀'


def work(project, coder):
    """Give a trained project a batch, a decision, its correction, and a firm that waits."""
    batch_with_scores(project, falling_scores(20))
    import_rows(project, [("007", ODD_TEXT, "2021", ODD_TEXT, "")])
    answer(project, coder, "n0019", "A12", note=ODD_TEXT, seconds=0.1 + 0.2)
    answer(project, coder, "n0019", "A21")


def go_on(firm):
    """Classify and decide a new bank, and train. Gives its status, the suggested code and the new version."""
    project = Project.objects.get()
    import_rows(project, [(firm, firm, "2021", "banking loans deposits mortgages savings", "")])
    classify(project)
    answer(project, User.objects.get(), firm, "C")
    filing = filing_of(project, firm)
    return filing.status, filing.prediction.industry.code, train(project=project)[0].number


def contents(ids=True):
    """Without ``ids``, the product's own tables as bags of rows, for rows that a migration numbers anew."""
    tables = {}
    for model in apps.get_models(include_auto_created=True):
        rows = model._base_manager.order_by("pk").values()
        if ids:
            tables[model._meta.db_table] = list(rows)
        elif model._meta.app_config.name.startswith("reviewer."):
            tables[model._meta.db_table] = Counter(repr(row | {"id": None}) for row in rows)
    files = [version.file for version in ModelVersion.objects.all()]
    return tables | {"files": {file.name: sha256(Path(file.path).read_bytes()).hexdigest() for file in files}}


def empty_the_database():
    call_command("flush", interactive=False, verbosity=0)
