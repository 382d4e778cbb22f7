"""The real NAICS panel, moved from the 2017 edition to 2022 by the command line.

python -m benchmarks.edition
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.data import DATA, Row, naics_files, read_panel
from benchmarks.installation import Installation


def main() -> None:
    panel = read_panel("naics2017_summaries")
    with TemporaryDirectory() as folder:
        deepia = Installation(Path(folder))
        for year in (2017, 2022):
            deepia.run("load_scheme", f"naics{year}", *naics_files(year))
        concordance = DATA / "schemes" / "naics" / "NAICS_Year_Concordance.csv"
        print(deepia.run("load_concordance", "naics2017", "naics2022", concordance), end="")
        for level in (3, 5):
            name = f"level {level}"
            deepia.run("create_project", name, "--scheme", "naics2017", "--level", level)
            deepia.import_rows(name, panel, Row._fields)
            print(deepia.run("move_project", name, "--scheme", "naics2022"), end="")
            moved = sorted((row["firm_id"], row["period"], row["old_code"]) for row in deepia.export(name))
            if moved != sorted((row.firm_id, row.period, row.code) for row in panel):
                sys.exit("A filing or its old code was lost.")


if __name__ == "__main__":
    main()
