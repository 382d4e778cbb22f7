"""Speed and memory, side by side: ``python -m benchmarks.speed [PART...]``.

Times are processor seconds on one thread, which other work on the machine disturbs least.
"""

import argparse
import random
import resource
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import islice
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

from threadpoolctl import threadpool_limits

from benchmarks.data import Row
from benchmarks.methods import PEER, fit_rows, print_header, print_row, train
from benchmarks.panels import latest, naics_split, sic_tree, ten_ks
from classifier import DeepIA, load_model


def seconds(work: Callable[[], object]) -> float:
    with threadpool_limits(1):
        start = time.process_time()
        work()
        return time.process_time() - start


def peak_gib() -> float:
    # Linux carries getrusage's peak over from the parent process.
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 2**20
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2 ** (30 if sys.platform == "darwin" else 20)


def alone(work: Callable[[], tuple[float, float]]) -> tuple[float, float]:
    """Run in a new process, so that its peak memory is its own."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(work).result()


def recombined() -> Iterator[Row]:
    """Endless firms made of sentences from one industry's summaries. They show cost, never accuracy."""
    chance, firms = random.Random(0), latest(naics_split().training)
    sentences: dict[str, list[str]] = defaultdict(list)
    for row in firms:
        sentences[row.code] += row.text.split(". ")
    for number in range(sys.maxsize):
        row = chance.choice(firms)
        # A word of its own makes the vocabulary grow with the firms, as names do.
        text = ". ".join([f"Firm{number}", *chance.choices(sentences[row.code], k=row.text.count(". ") + 1)])
        yield row._replace(firm_id=str(number), text=text)


def classifying() -> None:
    filings = latest(ten_ks())
    coded, texts = filings[:100], [row.text for row in filings[100:200]]
    rates = {}
    for method in ("deepia", PEER, "deepia-paper"):
        model = train(method, sic_tree(), 2, coded)
        rates[method] = len(texts) / seconds(partial(model.top_k, texts, 5))
    print_header("method", "10-Ks a second", "deepia is faster by")
    for method, rate in rates.items():
        print_row([method, f"{rate:.1f}", f"{rates['deepia'] / rate:.1f}"])


def training() -> None:
    tree, rows, _ = naics_split()
    print_header("method", "seconds to train on the NAICS panel")
    for method in ("deepia", PEER, "deepia-paper"):
        print_row([method, f"{seconds(partial(train, method, tree, 3, rows)):.1f}"])


def cost_of_training(firms: int) -> tuple[float, float]:
    rows = list(islice(recombined(), firms))
    return seconds(partial(fit_rows, DeepIA(naics_split().tree, 3), rows)), peak_gib()


def growth() -> None:
    print_header("coded firms", "seconds to train", "peak GiB")
    for firms in (1_000, 10_000, 100_000):
        spent, peak = alone(partial(cost_of_training, firms))
        print_row([f"{firms:,}", f"{spent:.1f}", f"{peak:.2f}"])


def cost_of_classifying(path: Path, firms: int) -> tuple[float, float]:
    model, source = load_model(path), recombined()
    chunks = ([row.text for row in islice(source, 500)] for _ in range(firms // 500))
    return sum(seconds(partial(model.top_k, chunk)) for chunk in chunks), peak_gib()


def streaming() -> None:
    tree, rows, test = naics_split()
    model = fit_rows(DeepIA(tree, 3), rows)
    print_header("summaries classified", "a second", "peak GiB")
    with TemporaryDirectory() as folder:
        model.save(path := Path(folder) / "model")
        for firms in (2_000, 20_000):
            spent, peak = alone(partial(cost_of_classifying, path, firms))
            print_row([f"{firms:,}", f"{firms / spent:.0f}", f"{peak:.2f}"])
        print(f"\nThe model file has {path.stat().st_size / 2**20:.0f} MiB.")
    for kind, firms_of_kind in (("summary", test), ("10-K", ten_ks())):
        spent = sum(seconds(partial(model.suggest, row.text)) for row in firms_of_kind[:20])
        print(f"Five suggestions with reasons take {1000 * spent / 20:.0f} ms for a {kind}.")


PARTS = {part.__name__: part for part in (classifying, training, growth, streaming)}


def main() -> None:
    parser = argparse.ArgumentParser(description="Speed and memory, side by side.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all by default")
    parts = parser.parse_args().parts
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part named {', '.join(sorted(unknown))}")
    for part in parts or PARTS:
        PARTS[part]()
        print()


if __name__ == "__main__":
    main()
