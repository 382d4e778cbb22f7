"""Each page in the small register and in the large one, turn about, with a decision before every round."""

import time
from argparse import Namespace
from collections import defaultdict
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from itertools import cycle

import numpy as np

from benchmarks.scale.browser import Browser
from benchmarks.scale.building import CODERS, PERIODS, SUPERVISOR
from benchmarks.scale.registers import Copy, Registers
from reviewer.coding.queue import Order
from reviewer.firms.models import Firm

ROUNDS = 40
LIMIT = 2
GROWING = {
    "firms: search within a status": ("firms/", {"q": "bank", "status": "queued"}),
    "firms: search for what a sector lacks": ("firms/", {"q": "therapeutics", "code": "52"}),
    "policy page": ("supervise/policy/", {}),
}
"""Pages that are known to grow with the register. They are timed less often, and do not set the status."""
SECTOR = "31-33"
CODES = ["3254", "5221", "5112", "7225", "4841"]
RARE_CODES = ["2361", "1114", "8131"]
WORDS = ["bank", "pharma", "energy", "holdings", "tech"]


def actions(deepia: Copy) -> dict[str, Callable[[], object]]:
    """Whatever takes a value takes another each time, so that no round repeats the one before."""
    address = deepia.serve()
    coder, supervisor = (Browser(address, name, patience=300) for name in (CODERS[0], SUPERVISOR))
    firms = list(Firm.objects.filter(pk__gte=10_000).order_by("identifier").values_list("identifier", "name"))
    some = firms[:: len(firms) // ROUNDS or 1]
    names, ids = cycle(name for _, name in some), cycle(identifier for identifier, _ in some)
    deep = cycle(
        identifier for identifier, _ in firms[-len(firms) // 10 :][:: len(firms) // 20 // ROUNDS or 1]
    )
    orders, codes, words, periods = cycle(Order.values), cycle(CODES), cycle(WORDS), cycle(PERIODS)
    rare = cycle(RARE_CODES)
    coder.draw()

    def decide_and_next() -> None:
        if coder.post("queue/decide/", **coder.answer()).json()["obstacle"]:
            raise RuntimeError("A decision was not applied.")
        coder.draw(order=next(orders))

    def firms_with(**query: str) -> None:
        if "<tbody>" not in coder.get("firms/", **query).text:
            raise RuntimeError(f"No firm was found for {query}.")

    return {
        "queue: decide and next": decide_and_next,
        "queue: open the workbench": lambda: coder.get("queue/"),
        "queue: renew and count": coder.renew,
        "queue: renew and count a sector": lambda: coder.renew(sector=SECTOR),
        "overview": lambda: supervisor.get("supervise/"),
        "firms: first page": firms_with,
        "firms: a page in the last tenth": lambda: firms_with(after=next(deep)),
        "firms: by period": lambda: firms_with(period=next(periods)),
        "firms: auto-accepted": lambda: firms_with(status="auto_accepted"),
        "firms: queued": lambda: firms_with(status="queued"),
        "firms: uncodable": lambda: firms_with(status="uncodable"),
        "firms: a status that none has": lambda: coder.get("firms/", status="pending"),
        "firms: by period and status": lambda: firms_with(period=PERIODS[-1], status="reviewed"),
        "firms: by sector": lambda: firms_with(code=SECTOR),
        "firms: by industry": lambda: coder.get("firms/", code=next(codes)),
        "firms: by a rare industry": lambda: coder.get("firms/", code=next(rare)),
        "firms: search for a name": lambda: firms_with(q=next(names)),
        "firms: search for an id": lambda: firms_with(q=next(ids)),
        "firms: search for a common word": lambda: firms_with(q=next(words)),
        "firms: search that finds nothing": lambda: coder.get("firms/", q=f"zq{next(ids)}"),
        "firms: two letters that no firm has": lambda: coder.get("firms/", q="zq"),
        **{name: partial(supervisor.get, path, **query) for name, (path, query) in GROWING.items()},
    }


def run(registers: Registers, asked: Namespace) -> bool:
    small, large = sizes = asked.firms // 100, asked.firms
    times = defaultdict(list)
    with ExitStack() as stack:
        work = {size: actions(stack.enter_context(registers.copy(size))) for size in sizes}
        for turn in range(ROUNDS + 1):
            for name in work[small]:
                for size in () if name in GROWING and turn % 13 else sizes[:: -1 if turn % 2 else 1]:
                    start = time.perf_counter()
                    work[size][name]()
                    times[name, size].append(1000 * (time.perf_counter() - start))
    print(
        f"\n| page | median at {small:,} | at {large:,} | ratio | 95th percentile at {small:,} | at {large:,} |"
    )
    print("|---|---|---|---|---|---|")
    misses = []
    for name in work[small]:
        # The first round loads the model and the templates.
        (median, slow), (more, slower) = (np.percentile(times[name, size][1:], [50, 95]) for size in sizes)
        print(
            f"| {name} | {median:.0f} ms | {more:.0f} ms | {more / median:.2f} | {slow:.0f} ms | {slower:.0f} ms |"
        )
        misses += [name] if more > LIMIT * median else []
    print(f"Over {LIMIT} times: {'; '.join(misses) or 'none'}.")
    return set(misses) <= GROWING.keys()
