"""Decide-and-next and search, through the whole of Django, with 1,000 and with 100,000 firms queued.

The two queues are timed turn about, in one database. Their texts and predictions are repeats of real ones.

python -m benchmarks.workbench
"""

import re
import time
import uuid
from collections import defaultdict
from collections.abc import Callable
from itertools import cycle, islice

import numpy as np
from django.core.signals import request_started
from django.db import connection, reset_queries
from django.test import Client
from django.test.utils import CaptureQueriesContext

from benchmarks.application import table_of
from benchmarks.data import Row, naics_files, read_panel, split_last_period
from reviewer.accounts.models import User
from reviewer.firms.importing.service import import_firms
from reviewer.policy.changes import set_policy
from reviewer.projects.models import Project
from reviewer.projects.services import create_project
from reviewer.schemes.models import Scheme
from reviewer.schemes.services import load_scheme
from reviewer.scoring import batches
from reviewer.scoring.models import Prediction
from reviewer.scoring.predicting import predict
from reviewer.scoring.training import train

SIZES = (1000, 100_000)
TURNS = 200
QUERIES = [
    "softw",
    "pharmaceutical prep",
    "resturant",
    "5221",
    "oil gas extraction",
    "trucking long",
    "ma",
    "medcal devices",
]


def queued_project(scheme: Scheme, size: int, training: list[Row], new: list[Row]) -> Project:
    project = create_project(name=str(size), scheme=scheme, level=3)
    set_policy(project=project, production_rate=0, audit_share=0)
    repeats = (
        row._replace(firm_id=f"q{number}", code="") for number, row in enumerate(islice(cycle(new), size))
    )
    import_firms(project=project, paths=table_of([*training, *repeats]))
    train(project=project)
    batches.open_batches(project=project)
    batch = project.batches.get()
    filings = batch.filings.order_by("pk")
    real = cycle(predict(batch, list(filings.select_related("firm", "document")[: len(new)])))
    fields = ("industry_id", "sector", "score", "suggestions", "sample_key")
    copies = (
        Prediction(
            batch=batch,
            filing_id=filing,
            document_id=document,
            **{name: getattr(model, name) for name in fields},
        )
        for (filing, document), model in zip(filings.values_list("pk", "document"), real, strict=False)
    )
    Prediction.objects.bulk_create(copies, 2000)
    batches.rank(batch)
    return project


def actions(project: Project, coder: User) -> dict[str, Callable[[], None]]:
    client, base, queries = Client(HTTP_HOST="localhost"), f"/projects/{project.pk}/queue", cycle(QUERIES)
    client.force_login(coder)

    def next_firm() -> str:
        return re.findall(
            r'data-filing="(\d+)"',
            client.post(f"{base}/next/", {"order": "oldest" if len(shown) % 2 else "surest"}).text,
        )[0]

    def decide_and_next() -> None:
        answer = {
            "key": uuid.uuid4(),
            "coder": coder.pk,
            "filing": shown[-1],
            "outcome": "code",
            "code": "5221",
        }
        if client.post(f"{base}/decide/", answer).json()["obstacle"]:
            raise RuntimeError("A decision was not applied.")
        shown.append(next_firm())

    def search() -> None:
        if "data-pick" not in client.get(f"{base}/search/", {"q": next(queries)}).text:
            raise RuntimeError("A search found nothing.")

    shown: list[str] = []
    shown.append(next_firm())
    search()
    return {"decide and next": decide_and_next, "search": search}


def main() -> None:
    scheme, coder = (
        load_scheme(name="naics2017", paths=naics_files(2017)),
        User.objects.create_superuser("coder"),
    )
    panel = split_last_period(read_panel("naics2017_summaries"))
    work = {size: actions(queued_project(scheme, size, *panel), coder) for size in SIZES}
    # Each request would otherwise wipe the queries of the one before it.
    request_started.disconnect(reset_queries)
    times, counts = defaultdict(list), defaultdict(set)
    for _ in range(TURNS):
        for size, its_actions in work.items():
            for name, action in its_actions.items():
                connection.queries_log.clear()
                with CaptureQueriesContext(connection) as queries:
                    start = time.perf_counter()
                    action()
                    times[name, size].append(1000 * (time.perf_counter() - start))
                counts[name, size].add(len(queries))
    print(
        f"{connection.vendor}, {TURNS} turns\n"
        "| action | queued | median | 95th percentile | ratio of medians | queries |\n|---|---|---|---|---|---|"
    )
    for name, size in sorted(times):
        median, slow = np.percentile(times[name, size], [50, 95])
        ratio = median / np.median(times[name, SIZES[0]])
        print(
            f"| {name} | {size:,} | {median:.0f} ms | {slow:.0f} ms | {ratio:.2f} | {sorted(counts[name, size])} |"
        )


if __name__ == "__main__":
    main()
