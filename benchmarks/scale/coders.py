"""Fifty coders and a supervisor on a real server, while a worker scores and ranks a batch."""

import random
import threading
import time
from argparse import Namespace
from collections import Counter, defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import requests
from django.db import transaction
from django.db.models import Count, Sum

from benchmarks.scale.browser import Browser
from benchmarks.scale.building import CODERS, SUPERVISOR, add_pending
from benchmarks.scale.counts import recount_all
from benchmarks.scale.registers import Registers
from benchmarks.scale.workers import finished, start_classifying
from reviewer.coding.decisions import ANSWERS, in_effect
from reviewer.coding.models import Decision
from reviewer.coding.queue import Order
from reviewer.firms.models import FilingCount
from reviewer.projects.models import Project
from reviewer.quality.models import AuditCount, Confusion

PAUSE = (4, 16)
"""Seconds on a firm: about a sixth of a real coder's minute."""
RENEWAL, IN_HAND = 30, 2
OUTCOMES = {"code": 90, "skip": 4, "refer": 3, "uncodable": 3}
SEARCHES = {"software": "5112", "restaurants": "7225", "trucking": "4841", "banking": "5221"}


class Shift:
    """What everybody sent and was told. Nothing is retried, so every failure shows."""

    def __init__(self) -> None:
        self.over = threading.Event()
        self.errors: list[str] = []
        self.too_late: list[str] = []
        self.acknowledged: dict[str, dict[str, Any]] = {}

    def code(self, browser: Browser, seed: int) -> None:
        chance, renewed = random.Random(seed), time.monotonic()
        view = {"order": chance.choice(Order.values)}
        # People do not all open the page in the same second.
        self.over.wait(chance.uniform(0, PAUSE[1]))
        self.attempt(lambda: browser.get("queue/"))
        for _ in range(IN_HAND):
            self.attempt(lambda: browser.draw(**view))
        while not self.over.wait(chance.uniform(*PAUSE)):
            if browser.cards:
                self.attempt(lambda: self.decide(browser, chance))
            self.attempt(lambda: browser.draw(**view))
            if time.monotonic() > renewed + RENEWAL:
                self.attempt(browser.renew)
                renewed = time.monotonic()
        self.attempt(lambda: browser.post("queue/release/"))

    def decide(self, browser: Browser, chance: random.Random) -> None:
        code = browser.cards[0].start
        if not code or chance.random() < 0.3:
            word = chance.choice(list(SEARCHES))
            browser.get("queue/search/", q=word)
            code = SEARCHES[word]
        answer = browser.answer(chance.choices(list(OUTCOMES), list(OUTCOMES.values()))[0], code)
        self.send(browser, answer)
        if (luck := chance.random()) < 0.03:
            # As when the reply was lost on its way.
            self.send(browser, answer)
        elif luck < 0.06:
            self.undo(browser, answer, f"{chance.getrandbits(128):032x}")

    def undo(self, browser: Browser, answer: dict[str, Any], key: str) -> None:
        try:
            self.send(browser, answer | {"key": key, "target": answer["key"], "outcome": "undo", "code": ""})
        except requests.HTTPError as error:
            # A skipped firm is anyone's to take, and the page tells a coder who then wants it back.
            if answer["outcome"] != "skip" or "has this firm open now" not in str(error):
                raise
            self.too_late.append(str(error))

    def send(self, browser: Browser, answer: dict[str, Any]) -> None:
        if obstacle := browser.post("queue/decide/", **answer).json()["obstacle"]:
            self.errors.append(f"An answer was not applied: {obstacle}")
        self.acknowledged[answer["key"].replace("-", "")] = answer

    def supervise(self, browser: Browser) -> None:
        while not self.over.wait(5):
            self.attempt(lambda: (browser.get("supervise/"), browser.get("firms/", status="reviewed")))

    def attempt(self, action: Callable[[], object]) -> None:
        try:
            action()
        except requests.RequestException as error:
            self.errors.append(str(error))


def run(registers: Registers, asked: Namespace) -> bool:
    shift = Shift()
    with registers.copy(asked.firms) as deepia:
        add_pending(asked.firms // 10)
        address, worker, last = deepia.serve(), deepia.start_worker(), Decision.objects.latest("pk").pk
        supervisor, *coders = browsers = [Browser(address, name) for name in [SUPERVISOR, *CODERS]]
        job, start = start_classifying(supervisor), time.monotonic()
        with ThreadPoolExecutor(len(browsers)) as pool:
            people = [pool.submit(shift.code, each, seed) for seed, each in enumerate(coders)]
            people.append(pool.submit(shift.supervise, supervisor))
            try:
                while not finished(job) or time.monotonic() < start + asked.seconds:
                    if worker.poll() is not None:
                        raise RuntimeError(f"The worker has stopped. Its log is in {deepia.folder}.")
                    time.sleep(1)
            finally:
                shift.over.set()
        seconds = time.monotonic() - start
        for each in people:
            each.result()
        faults = {"errors": len(shift.errors), **compare(shift, last), "counts that differ": wrong_counts()}
    report(browsers)
    print(
        f"{len(coders)} coders worked for {seconds:.0f} s, of which the batch of {asked.firms // 10:,} took "
        f"{(job.updated_at - job.created_at).total_seconds():.0f}. {len(shift.acknowledged):,} decisions were "
        f"acknowledged. {'; '.join(f'{name}: {count}' for name, count in faults.items()).capitalize()}."
    )
    print(f"Skips that could not be undone, as another coder had taken the firm: {len(shift.too_late)}.")
    for error, count in Counter(shift.errors).most_common(10):
        print(f"{count} × {error}")
    return bool(shift.acknowledged) and not any(faults.values())


def compare(shift: Shift, last: int) -> dict[str, int]:
    decisions = Decision.objects.filter(pk__gt=last)
    rows = decisions.values_list("key", "coder", "filing", "outcome", "industry__code")
    stored = {
        (key.hex, coder, str(filing), outcome, code or "") for key, coder, filing, outcome, code in rows
    }
    told = {
        (key, *(answer[name] for name in ("coder", "filing", "outcome", "code")))
        for key, answer in shift.acknowledged.items()
    }
    answers = in_effect(decisions).filter(outcome__in=ANSWERS)
    return {
        "lost": len(told - stored),
        "stored but not acknowledged": len(stored - told),
        "overwritten": answers.filter(assignment__isnull=False, assignment__current_for=None).count(),
        "firms coded twice": answers.values("filing").annotate(times=Count("pk")).filter(times__gt=1).count(),
    }


@transaction.atomic
def wrong_counts() -> int:
    """How many of the counts that were kept during the shift a recount changes."""

    def counts() -> set[tuple]:
        shared = (
            model.objects.values_list(*model.KEY).annotate(Sum("firms"))
            for model in (FilingCount, AuditCount)
        )
        pairs = Confusion.objects.values_list("suggested", "given", "firms")
        return {row for rows in (*shared, pairs) for row in rows if row[-1]}

    project, kept = Project.objects.get(), counts()
    recount_all(project)
    return len({row[:-1] for row in kept ^ counts()})


def report(browsers: list[Browser]) -> None:
    times: dict[str, list[float]] = defaultdict(list)
    for browser in browsers:
        for path, seconds in browser.seconds.items():
            times[path] += seconds
    print("\n| request | sent | median | 95th percentile | slowest |\n|---|---|---|---|---|")
    for path, seconds in sorted(times.items()):
        figures = " | ".join(f"{1000 * each:,.0f} ms" for each in np.percentile(seconds, [50, 95, 100]))
        print(f"| {path} | {len(seconds):,} | {figures} |")
