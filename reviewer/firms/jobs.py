"""Import uploaded files in a background job."""

from io import TextIOWrapper
from tempfile import TemporaryFile

from django.core.files import File
from django.core.files.storage import default_storage

from reviewer.core.commands import Report
from reviewer.core.storage import local_copies, upload_folder, uploaded_names
from reviewer.firms.importing.service import import_firms
from reviewer.jobs.kinds import KINDS, Kind
from reviewer.jobs.models import Job
from reviewer.schemes.services import scheme_named


def rejects_of(job: Job) -> str:
    """Return the storage name for an import's rejected rows. The file exists only if it had some."""
    return f"{upload_folder(str(job.project_id), job.options['upload'])}/rejected-{job.pk}.csv"


def _import(job: Job, report: Report) -> str:
    options = dict(job.options)
    names, old = uploaded_names(str(job.project_id), options.pop("upload")), options.pop("from_scheme")
    options |= {"user": job.requested_by, "from_scheme": scheme_named(old) if old else None}
    with local_copies(names) as paths, TemporaryFile() as file:
        rejects = TextIOWrapper(file, encoding="utf-8-sig", newline="", write_through=True)
        try:
            return str(
                import_firms(project=job.its_project, paths=paths, rejects=rejects, report=report, **options)
            )
        finally:
            if file.tell():
                default_storage.delete(rejects_of(job))
                default_storage.save(rejects_of(job), File(file))


KINDS["import"] = Kind(_import)
