"""Training and classifying as jobs."""

from collections.abc import Iterator
from typing import Any

from reviewer.core.commands import Report
from reviewer.jobs.kinds import KINDS, Kind, Parts
from reviewer.jobs.models import Job
from reviewer.scoring import batches, training


def _train(job: Job, report: Report) -> str:
    version, trained = training.train(project=job.its_project, report=report, **job.options)
    return ("" if trained else "There is nothing new to learn. ") + training.describe(version)


def _plan_chunks(job: Job) -> Iterator[dict[str, Any]]:
    batches.open_batches(project=job.its_project, **job.options)
    for batch in batches.unranked(job.its_project):
        for first, last in batches.chunks(batch):
            yield {"batch_id": batch.pk, "first": first, "last": last}


def _rank(job: Job, report: Report) -> str:
    lines = []
    for batch in batches.unranked(job.its_project):
        remarks = batches.prepare_to_rank(batch, report)
        report(0.95, "Ranking")
        if batches.rank(batch):
            lines += [batches.describe(batch), *remarks]
    return "\n".join(lines) or "There is nothing to classify. Import firms that have no code first."


KINDS["train"] = Kind(_train)
KINDS["classify"] = Kind(_rank, Parts(_plan_chunks, batches.score_chunk, "Scoring"))
