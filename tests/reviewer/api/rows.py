"""A project with a row of every kind that an address can name."""

import json
from contextlib import contextmanager
from functools import cache
from types import SimpleNamespace

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction

from classifier.evaluation.splits import CodedFirm
from reviewer.core.storage import store_upload
from reviewer.evaluation.models import Evaluation
from reviewer.evaluation.panel import Panel
from reviewer.evaluation.services import evaluate
from reviewer.index.services import set_entry
from reviewer.jobs.models import Job
from reviewer.jobs.services import run_job_here
from reviewer.quality.models import AlarmKind
from tests import toy
from tests.building import answer, batch_with_scores, filing_of


def real_rows(project, coder):
    """Fill a trained project, and return a value for each parameter of an address."""
    batch = batch_with_scores(project, {"a": 0.1, "b": 0.2, "c": 0.3})
    table = SimpleUploadedFile(
        "firms.csv", b"firm_id,period,text,code\nnew,2021,apples,\nbad,2021,loans,Z9\n"
    )
    key = store_upload(str(project.pk), [table])
    options = {"upload": str(key), "from_scheme": "", "columns": {}, "skip_bad_rows": True}
    filing = filing_of(project, "a")
    return {
        "project": project.name,
        "project_id": project.pk,
        "scheme": project.scheme.name,
        "scheme_id": project.scheme_id,
        "code": "A11",
        "firm_id": "a",
        "firm_pk": filing.firm_id,
        "filing_id": filing.pk,
        "batch_id": batch.pk,
        "period": "2021",
        "period_id": filing.period_id,
        "number": 1,
        "key": key,
        "job_id": run_job_here("import", project_id=project.pk, **options).pk,
        "evaluation_id": finished_evaluation(project).job_id,
        "installation_job_id": Job.objects.create(kind="download_scheme", state="done").pk,
        "alarm_id": project.alarms.create(kind=AlarmKind.MIX, text="More banks.").pk,
        "decision_id": answer(project, coder, "b", "C").key,
        "entry_id": set_entry(project=project, code="A11", text="spelt", state="proposed", user=coder).pk,
        "username": coder.username,
    }


@cache
def _results():
    records = [CodedFirm(firm, "2020", code, text) for firm, code, text in toy.firms(14)]
    panel = Panel("toy", SimpleNamespace(name="toy", tree=toy.TREE), records)
    return json.dumps(evaluate(panel=panel, level=1, methods=["tfidf-svm"], runs=1, folds=2))


def finished_evaluation(project):
    return Evaluation.objects.create(
        job=project.jobs.create(kind="evaluate", state="done"), document=_results()
    )


def arguments_for(route, parameters, rows):
    other_meaning = {
        "firm": {"firm_id": "firm_pk"},
        "api_installation_job": {"job_id": "installation_job_id"},
    }
    return {each: rows[other_meaning.get(route, {}).get(each, each)] for each in parameters}


@contextmanager
def undone():
    """Leave the rows as they were for the next request. No commit also means that no job is sent."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
