"""A register of a million firms on PostgreSQL, beside one a hundredth of its size.

python -m benchmarks.scale [pages] [rate] [workers] [coders]    # with none named, all four
python -m benchmarks.scale pages --keep FOLDER                  # build once, and reuse on later runs
python -m benchmarks.scale drop --keep FOLDER

Each part works on a copy of the register, and the status is 1 if any misses its target.
"""

import argparse
import os
import sys
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import django

from benchmarks.installation import POSTGRES_URL, REDIS_URL

PARTS = ["pages", "rate", "workers", "coders"]


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument("--firms", type=int, default=1_000_000, help="a batch is a tenth of them")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="leave the databases, and the model here")
    parser.add_argument("--seconds", type=float, default=300, help="the least that the coders work for")
    asked = parser.parse_args()
    if asked.parts == ["drop"] and not asked.keep:
        parser.error("drop needs the --keep FOLDER of the earlier runs")
    if asked.parts != ["drop"] and (unknown := set(asked.parts) - set(PARTS)):
        parser.error(f"there is no part {unknown.pop()}; the parts are {', '.join(PARTS)}")
    if asked.firms < 10_000:
        parser.error("--firms must be at least 10000")
    return asked


def main() -> None:
    asked = arguments()
    with ExitStack() as stack:
        folder = (asked.keep or Path(stack.enter_context(TemporaryDirectory()))).resolve()
        os.environ.update(
            DJANGO_SETTINGS_MODULE="reviewer.settings",
            DEEPIA_HOME=str(folder / "home"),
            DEEPIA_SMTP_URL="",
            DATABASE_URL=POSTGRES_URL,
            REDIS_URL=REDIS_URL,
            OMP_NUM_THREADS="1",
        )
        django.setup()
        from benchmarks.scale.registers import Registers

        registers = Registers(folder)
        if asked.parts == ["drop"]:
            return registers.drop()
        if not asked.keep:
            stack.callback(registers.drop)
        met = [
            import_module(f"benchmarks.scale.{part}").run(registers, asked) for part in asked.parts or PARTS
        ]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
