"""One batch through one worker and through two, from the click on Classify to the ranked batch."""

import time
from argparse import Namespace
from hashlib import sha256
from typing import NamedTuple

from django.db.models import Max, Min

from benchmarks.scale.browser import Browser
from benchmarks.scale.building import SUPERVISOR, add_pending
from benchmarks.scale.registers import Registers
from reviewer.jobs.models import Job, JobState
from reviewer.scoring.models import Batch

TARGET = 1.6
ORDER = (1, 2, 2, 1)
"""A shared machine's speed drifts by more than the margin. In this order, a steady drift cancels."""


class Run(NamedTuple):
    whole: float
    before: float
    """Until the first score: planning, and loading the model."""
    after: float
    """From the last score: ranking."""
    result: str


def start_classifying(supervisor: Browser) -> Job:
    form = {"csrfmiddlewaretoken": supervisor.session.cookies["csrftoken"]}
    supervisor.session.post(
        f"{supervisor.base}supervise/classify/", form, allow_redirects=False, timeout=supervisor.patience
    ).raise_for_status()
    return Job.objects.filter(kind="classify").latest("pk")


def finished(job: Job) -> bool:
    job.refresh_from_db()
    if job.state == JobState.FAILED:
        raise RuntimeError(f"Classifying failed: {job.error}")
    return not job.unfinished


def classify(registers: Registers, firms: int, workers: int) -> Run:
    with registers.copy(firms) as deepia:
        add_pending(firms // 10)
        supervisor = Browser(deepia.serve(), SUPERVISOR)
        processes = [deepia.start_worker() for _ in range(workers)]
        job = start_classifying(supervisor)
        while not finished(job):
            if any(each.poll() is not None for each in processes):
                raise RuntimeError(f"A worker has stopped. Its log is in {deepia.folder}.")
            time.sleep(1)
        batch = Batch.objects.latest("pk")
        scored = batch.predictions.aggregate(first=Min("created_at"), last=Max("created_at"))
        rows = list(batch.filings.order_by("pk").values_list("pk", "status", "prediction__industry", "blind"))
    return Run(
        (job.updated_at - job.created_at).total_seconds(),
        (scored["first"] - job.created_at).total_seconds(),
        (job.updated_at - scored["last"]).total_seconds(),
        sha256(repr(rows).encode()).hexdigest(),
    )


def run(registers: Registers, asked: Namespace) -> bool:
    print(
        f"\n| workers | seconds for {asked.firms // 10:,} firms | before the first score | after the last |"
    )
    print("|---|---|---|---|")
    runs: dict[int, list[Run]] = {1: [], 2: []}
    for workers in ORDER:
        runs[workers].append(each := classify(registers, asked.firms, workers))
        print(f"| {workers} | {each.whole:.1f} | {each.before:.1f} | {each.after:.1f} |", flush=True)
    ratio = sum(each.whole for each in runs[1]) / sum(each.whole for each in runs[2])
    same = len({each.result for each in runs[1] + runs[2]}) == 1
    one, two = (sum(each.whole - each.before - each.after for each in own) for own in runs.values())
    print(f"Two are {ratio:.3f} times as fast as one, with {'the same' if same else 'ANOTHER'} result.")
    print(f"From the first score to the last, they are {one / two:.3f} times as fast.")
    return ratio >= TARGET and same
