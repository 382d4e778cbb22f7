"""Projects in a known state, built through the product's own services."""

import csv
import os
import tempfile
import uuid
from pathlib import Path

from classifier.cases import firm_sample_keys
from reviewer.coding.decisions import Answer, decide
from reviewer.firms.export import export_rows
from reviewer.firms.importing.service import import_firms
from reviewer.firms.models import Blind
from reviewer.jobs.services import run_job_here
from reviewer.scoring import batches
from reviewer.scoring.models import Prediction
from reviewer.scoring.training import train
from tests import toy

PASSWORD = "correct horse battery"
THOROUGH = bool(os.environ.get("DEEPIA_TEST_THOROUGH"))
HEADER = ["firm_id", "name", "period", "text", "code"]


def write_table(path, rows, header=HEADER):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header, *rows])
    return path


def import_rows(project, rows, **options):
    with tempfile.TemporaryDirectory() as folder:
        return import_firms(project=project, paths=[write_table(Path(folder, "firms.csv"), rows)], **options)


def toy_rows(count, period, *, coded, prefix="f"):
    return [
        (firm, f"Firm {firm}", period, text, code if coded else "")
        for firm, code, text in toy.firms(count, prefix=prefix)
    ]


def import_toy_firms(project, count, period, *, coded=False, prefix="f"):
    return import_rows(project, toy_rows(count, period, coded=coded, prefix=prefix))


def train_quickly(project, **settings):
    return train(
        project=project,
        model="deepia-paper",
        dimension=24,
        batch_size=32,
        max_epochs=15,
        learning_rate=0.005,
        doc2vec_epochs=40,
        **settings,
    )[0]


def classify(project, **options):
    return run_job_here("classify", project_id=project.pk, **options)


def batch_with_scores(project, scores, period="2021", code="A11"):
    """Rank a batch whose firms, by id, have these scores. None is a text of no use."""
    import_rows(project, [(firm, f"Firm {firm}", period, "wheat fields", "") for firm in scores])
    batches.open_batches(project=project)
    batch = batches.unranked(project).get()
    Prediction.objects.bulk_create(
        Prediction(
            batch=batch,
            filing=filing,
            document_id=filing.document_id,
            industry_id=None if score is None else project.scheme.industry_ids[code],
            sector="" if score is None else code[0],
            score=score or 0,
            sample_key=firm_sample_keys([f"{period}/{filing.firm.identifier}"])[0],
            suggestions=[] if score is None else [[code, score]],
        )
        for filing in batch.filings.select_related("firm")
        for score in [scores[filing.firm.identifier]]
    )
    batches.rank(batch)
    return batch


def falling_scores(count, prefix="n"):
    return {f"{prefix}{number:04}": 1 - (number + 1) / (count + 1) for number in range(count)}


def filing_of(project, firm, period=None):
    filings = project.filings.filter(firm__identifier=firm)
    return filings.get(period__name=period) if period else filings.order_by("period__position").last()


def firms_with(project, status):
    return sorted(project.filings.filter(status=status).values_list("firm__identifier", flat=True))


def answer(project, coder, firm, code="", outcome="code", supervises=False, **fields):
    """Decide a firm as someone who has just opened it."""
    filing = filing_of(project, firm)
    seen = {
        "seen_assignment": filing.assignment_id,
        "seen_prediction": filing.prediction_id,
        "key": uuid.uuid4(),
    }
    given = Answer(filing=filing.pk, outcome=outcome, code=code, **seen | fields)
    return decide(project=project, coder=coder, answer=given, supervises=supervises)


def exported(project, **options):
    header, *rows = export_rows(project, **options)
    return [dict(zip(header, row, strict=True)) for row in rows]


def code_audits(project, coder, wrong=lambda filing: False):
    """Answer each open audit: with the model's code, or where it is to be ``wrong`` with another."""
    audits = project.filings.filter(blind=Blind.AUDIT, lane="coders").select_related("prediction__industry")
    for filing in audits.order_by("pk"):
        code = "A22" if wrong(filing) else filing.prediction.industry.code
        decide(project=project, coder=coder, answer=Answer(uuid.uuid4(), filing.pk, "code", code))
