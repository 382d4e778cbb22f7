"""Time and memory of backup and restore, from SQLite to PostgreSQL and back, at two sizes.

python -m benchmarks.recovery    # 10,000 and 100,000 made-up firms, half of them coded
"""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.data import Row
from benchmarks.installation import Installation, postgres_database
from benchmarks.volume import Costs, rows


def there_and_back(folder: Path, firms: int) -> Costs:
    backup = folder / "deepia.backup"
    with postgres_database() as url:
        first, middle, last = (
            Installation(folder, DEEPIA_HOME=str(folder / name), DATABASE_URL=database)
            for name, database in (("first", ""), ("middle", url), ("last", ""))
        )
        first.run("create_project", "p", "--scheme", "naics2022", "--level", 3)
        first.import_rows("p", rows(firms, "2024", 0.5), Row._fields)
        costs = {
            "backup, SQLite": first.cost("backup", backup),
            "restore, PostgreSQL": middle.cost("restore", backup),
            "backup, PostgreSQL": middle.cost("backup", backup),
            "restore, SQLite": last.cost("restore", backup),
        }
    if first.run("export", "p", "--with-text") != last.run("export", "p", "--with-text"):
        raise SystemExit("The export has changed.")
    print(
        f"{firms:,} firms: a backup of {backup.stat().st_size / 2**20:.0f} MiB, and the same export after it"
    )
    return costs


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--firms", type=int, default=100_000, help="the larger size")
    firms = parser.parse_args().firms
    with TemporaryDirectory() as one, TemporaryDirectory() as other:
        small, large = there_and_back(Path(one), firms // 10), there_and_back(Path(other), firms)
    for name, (seconds, memory) in large.items():
        print(
            f"{name}: {seconds:.1f} s ({seconds / small[name][0]:.1f}x the smaller size's), "
            f"{memory:.0f} MiB ({memory / small[name][1]:.2f}x)"
        )


if __name__ == "__main__":
    main()
