"""Time and memory of the commands on ten times the input. The texts are made up: this measures cost only.

python -m benchmarks.volume tables      # import and export 100,000 and 1,000,000 rows
python -m benchmarks.volume classify    # classify 3,000 and 30,000 firms
"""

import argparse
import random
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.data import Row
from benchmarks.installation import Installation
from reviewer.schemes.readers import read_scheme

Costs = dict[str, tuple[float, float]]


def rows(count: int, period: str, coded_share: float) -> Iterator[Row]:
    tree, chance = read_scheme("naics2022"), random.Random(count)
    leaves = [tree.industries[position] for position in tree.frontier(tree.depth)]
    for number in range(count):
        about = chance.sample(leaves, 6)
        code = about[0].code if chance.random() < coded_share else ""
        text = ". ".join(each.title for each in about)
        yield Row(f"{period}-{chance.getrandbits(24):06x}{number}", f"Firm {number}", period, code, text)


def tables(deepia: Installation, size: int) -> Costs:
    costs = {"import": deepia.cost("import_firms", "p", deepia.table(rows(size, "2024", 0.5), Row._fields))}
    return costs | {"export": deepia.cost("export", "p", "--with-text", "--output", "out.csv")}


def classify(deepia: Installation, size: int) -> Costs:
    deepia.import_rows("p", [*rows(500, "2023", 1), *rows(size, "2024", 0)], Row._fields)
    deepia.run("train", "p")
    return {"classify": deepia.cost("classify", "p")}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("what", choices=["tables", "classify"])
    measure, size = (tables, 100_000) if parser.parse_args().what == "tables" else (classify, 3000)
    results = []
    for count in (size, 10 * size):
        with TemporaryDirectory() as folder:
            deepia = Installation(Path(folder))
            deepia.run("create_project", "p", "--scheme", "naics2022", "--level", 3)
            results.append(measure(deepia, count))
    for name, (seconds, memory) in results[0].items():
        more_seconds, more_memory = results[1][name]
        print(
            f"{name}, {size:,} and {10 * size:,} rows: "
            f"{seconds:.0f} s and {more_seconds:.0f} s ({more_seconds / seconds:.1f}x); "
            f"{memory:.0f} MiB and {more_memory:.0f} MiB ({more_memory / memory:.2f}x)"
        )


if __name__ == "__main__":
    main()
