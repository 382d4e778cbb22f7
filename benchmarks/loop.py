"""The command line on the real NAICS panel: train on 2017 and 2020, classify the firms new in 2021 at 60%.

python -m benchmarks.loop [--model deepia-paper] [--seed N]
"""

import argparse
import re
import sys
import time
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from benchmarks.data import Row, naics_files, read_panel, split_last_period
from benchmarks.installation import Installation


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", default="deepia")
    parser.add_argument("--seed", default="0")
    arguments = parser.parse_args()
    training, new = split_last_period(read_panel("naics2017_summaries"))
    with TemporaryDirectory() as folder:
        deepia = Installation(Path(folder))
        print(deepia.run("load_scheme", "naics2017", *naics_files(2017)), end="")
        deepia.run("create_project", "panel", "--scheme", "naics2017", "--level", 3, "--production-rate", 60)
        deepia.import_rows("panel", [*training, *(row._replace(code="") for row in new)], Row._fields)
        for command in (
            ["train", "panel", "--model", arguments.model, "--seed", arguments.seed],
            ["classify", "panel"],
        ):
            start = time.monotonic()
            summary = deepia.run(*command).strip()
            print(summary, f"({time.monotonic() - start:.0f} s)")
        rows = deepia.export("panel", "--period", "2021")
    truth = {row.firm_id: row.code[:4] for row in new}
    accepted, queued = (
        [row for row in rows if row["status"] == status] for status in ("auto_accepted", "queued")
    )
    for name, part in (("all new firms", rows), ("auto-accepted", accepted), ("queued", queued)):
        scores = [float(row["score"]) for row in part]
        accuracy = mean(row["suggested_code"] == truth[row["firm_id"]] for row in part)
        print(
            f"{name}: {len(part)} firms, accuracy {accuracy:.3f}, scores {min(scores):.6f} to {max(scores):.6f}"
        )
    lowest = min(float(row["score"]) for row in accepted)
    passed_over = sum(float(row["score"]) > lowest for row in queued)
    barred = re.search(
        r"(\d+) firms? that reached the cut-off had a text that describes no business", summary
    )
    if len(accepted) + passed_over != len(rows) * 60 // 100 or passed_over != (
        int(barred[1]) if barred else 0
    ):
        sys.exit("The auto-accepted firms are not the top 60%.")


if __name__ == "__main__":
    main()
