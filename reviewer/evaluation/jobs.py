"""Evaluating on a project's coded firms, as a job."""

import json
from typing import Any

from django.core.files.uploadedfile import UploadedFile

from classifier.evaluation.tables import verdict
from reviewer.accounts.models import User
from reviewer.core.commands import Report
from reviewer.core.errors import Refusal
from reviewer.core.storage import local_copies, store_upload, uploaded_names
from reviewer.evaluation.cost_tables import built_in_rates, read_amounts, read_rates
from reviewer.evaluation.models import Evaluation
from reviewer.evaluation.panel import project_panel
from reviewer.evaluation.services import describe_failures, evaluate
from reviewer.jobs.kinds import KINDS, Kind
from reviewer.jobs.models import Job
from reviewer.jobs.services import start_job
from reviewer.projects.models import Project

KIND = "evaluate"
# The paper uses 20 runs. More would occupy a worker that other jobs need for too long.
MAX_RUNS = 20


def start_evaluation(
    *,
    project: Project,
    user: User,
    amounts: UploadedFile | None = None,
    rates: UploadedFile | None = None,
    **options: Any,
) -> Job:
    """Start a job with the options of ``evaluate``. The cost tables are checked now, before the job starts."""
    project.scheme.tree.span(options["level"])
    if rates and not amounts:
        raise Refusal("Rates need a table of amounts to apply to. Add one, or leave the rates out.")
    if amounts and not rates:
        built_in_rates(project.scheme)
    files = {"amounts": amounts, "rates": rates}
    uploads = {name: str(store_upload(str(project.pk), [file])) for name, file in files.items() if file}
    _cost_tables(project, uploads)
    return start_job(KIND, project_id=project.pk, user=user, uploads=uploads, **options)


def _cost_tables(project: Project, uploads: dict[str, str]) -> dict[str, Any]:
    tables: dict[str, Any] = {}
    for name, key in uploads.items():
        with local_copies(uploaded_names(str(project.pk), key)) as (path,):
            tables[name] = (
                read_rates(path, project.scheme) if name == "rates" else read_amounts(path, "amount")
            )
    return tables


def _evaluate(job: Job, report: Report) -> str:
    evaluation = Evaluation.objects.filter(job=job).first()
    if evaluation is None:
        project, options = job.its_project, dict(job.options)
        options |= _cost_tables(project, options.pop("uploads"))
        report(0, "Gathering assignments")
        results = evaluate(panel=project_panel(project), report=report, **options)
        evaluation = Evaluation.objects.create(job=job, document=json.dumps(results, indent=2))
    return f"{verdict(evaluation.results)}\n{describe_failures(evaluation.results)}".strip()


KINDS[KIND] = Kind(_evaluate)
