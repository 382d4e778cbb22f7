"""Download a scheme in a background job."""

from reviewer.core.commands import Report
from reviewer.jobs.kinds import KINDS, Kind
from reviewer.jobs.models import Job
from reviewer.schemes.services import describe, load_scheme


def _download(job: Job, report: Report) -> str:
    report(0, "Downloading")
    return describe(load_scheme(name=job.options["name"], download=True))


KINDS["download_scheme"] = Kind(_download)
