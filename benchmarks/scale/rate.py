"""The statements and the time of a rate change, on the open batch of each register."""

import time
from argparse import Namespace
from contextlib import ExitStack

from django.db import connection
from django.test.utils import CaptureQueriesContext

from benchmarks.scale.registers import Registers
from classifier.selection import SMALL_BATCH
from reviewer.firms.models import Status
from reviewer.policy.changes import set_policy
from reviewer.projects.models import Project

RATES = [70, 50, 60]


def run(registers: Registers, asked: Namespace) -> bool:
    print(
        "\n| batch | rate | firms moved | statements | of them writes | seconds |\n|---|---|---|---|---|---|"
    )
    alike = True
    with ExitStack() as stack:
        # A small batch takes its cut-off from other scores, by other statements.
        sizes = max(asked.firms // 100, 10 * SMALL_BATCH), asked.firms
        copies = [stack.enter_context(registers.copy(size)) for size in sizes]
        for rate in RATES:
            statements = set()
            for copy in copies:
                copy.attach()
                statements.add(change(rate))
            # Breaking a tie at the cut-off takes two more, at any size.
            alike &= max(statements) - min(statements) in (0, 2)
    print(f"The number of statements {'does not depend' if alike else 'depends'} on the size.")
    return alike


def change(rate: int) -> int:
    project = Project.objects.select_related("scheme").get()
    # A process reads the scheme once, which is no part of a rate change.
    assert project.scheme.tree.depth
    batch, was = project.batches.open().get(), project.production_rate
    accepted = batch.filings.filter(status=Status.AUTO_ACCEPTED)
    before, start = accepted.count(), time.perf_counter()
    with CaptureQueriesContext(connection) as queries:
        set_policy(project=project, production_rate=rate)
    seconds = time.perf_counter() - start
    writes = sum(each["sql"].startswith(("INSERT", "UPDATE", "DELETE")) for each in queries)
    if not (moved := abs(accepted.count() - before)):
        raise RuntimeError("The change of rate moved no firm.")
    print(
        f"| {batch.size:,} | {was:.0f}% to {rate}% | {moved:,} | {len(queries)} | {writes} | {seconds:.1f} |"
    )
    return len(queries)
