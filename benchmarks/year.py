"""A year of nightly batches through the application's own services, with true codes standing in for coders.

300 firms are imported with their codes. Then 25 real firms arrive each night, the project retrains monthly in
its nightly run, and people answer everything by the next night. The firms come in a seeded random order.

python -m benchmarks.year [isic4_register] [naics2017_summaries] [--nights N] [--aims rate,target]
"""

import argparse
import random
import sys
from collections.abc import Iterable
from decimal import Decimal
from statistics import median

from benchmarks.application import HOME
from benchmarks.data import Row, naics_files, read_panel
from benchmarks.nights import Night, play_nights, totals
from reviewer.policy.changes import set_policy
from reviewer.projects.models import Aim
from reviewer.projects.services import create_project
from reviewer.quality.certificates import describe
from reviewer.schemes.models import Scheme
from reviewer.schemes.services import load_scheme, scheme_named

IMPORTED, RATE, TARGET = 300, 60, 90
SETS = {"isic4_register": 4, "naics2017_summaries": 3}


def scheme_for(name: str) -> Scheme:
    return (
        scheme_named("isic4")
        if name == "isic4_register"
        else load_scheme(name="naics2017", paths=naics_files(2017))
    )


def firms_of(name: str) -> list[Row]:
    """Each firm once. The register's test part has each text only once, so it is not like its arrivals."""
    rows = list({row.firm_id: row for row in read_panel(name) if row.period != "part-2"}.values())
    random.Random(0).shuffle(rows)
    return rows


def grouped(nights: list[Night], months: int) -> Iterable[list[Night]]:
    groups: dict[int, list[Night]] = {}
    for night in nights:
        groups.setdefault((night.day.month - 1) // months, []).append(night)
    return groups.values()


def report(nights: list[Night]) -> None:
    print(
        "| month | firms | auto-accepted | with no person | their true accuracy "
        "| the model's true accuracy | on the Models page | unweighted |\n|---|---|---|---|---|---|---|---|"
    )
    for month in grouped(nights, 1):
        sums, version = totals(month), month[-1].version
        accuracy = f"{sums['automated_right'] / sums['automated']:.1%}" if sums["automated"] else ""
        print(
            f"| {month[0].day:%b} | {sums['firms']} | {sums['accepted'] / sums['firms']:.1%} "
            f"| {sums['automated'] / sums['firms']:.1%} | {accuracy} | {sums['right'] / sums['firms']:.1%} "
            f"| {version.accuracy:.1%} | {version.held_out_correct / version.held_out_firms:.1%} |"
        )
    sums = totals(nights)
    print(
        f"In all, {sums['automated']:,} of {sums['firms']:,} needed no person; {sums['automated_right']:,} are right."
    )


def cost_ratio(nights: list[Night]) -> float:
    """The median of the last seven nights against that of nights 7 to 13, in processor time."""
    for part in ("run_seconds", "coding_seconds"):
        early, late = (median(getattr(each, part) for each in week) for week in (nights[6:13], nights[-7:]))
        print(f"{part}: {early:.3f} at night 10, {late:.3f} at night {len(nights)}, ratio {late / early:.2f}")
    return median(each.run_seconds for each in nights[-7:]) / median(
        each.run_seconds for each in nights[6:13]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=list(SETS))
    parser.add_argument("--nights", type=int, default=365)
    parser.add_argument("--aims", default="rate,target")
    options, misses = parser.parse_args(), []
    for name in options.sets:
        scheme, firms = scheme_for(name), firms_of(name)
        for aim in options.aims.split(","):
            title = f"{name}, {f'at {RATE}%' if aim == 'rate' else f'aiming at {TARGET}% right'}"
            project = create_project(
                name=f"{name} {aim}", scheme=scheme, level=SETS[name], production_rate=Decimal(RATE)
            )
            if aim == "target":
                set_policy(project=project, aim=Aim.ACCURACY, target_accuracy=TARGET)
            set_policy(project=project, retrain_monthly=True)
            nights = play_nights(project, firms[:IMPORTED], firms[IMPORTED:], HOME, count=options.nights)
            print(f"\n{title}: {len(nights)} nights")
            report(nights)
            quarters = [sums["accepted"] / sums["firms"] for sums in map(totals, grouped(nights, 3))]
            print("Auto-accepted by quarter:", ", ".join(f"{each:.1%}" for each in quarters))
            # The arrivals may run out a few weeks into a quarter. That part is shown, and is too short to judge.
            whole_quarters = quarters[: len(nights) // 90]
            if aim == "rate" and any(abs(100 * each - RATE) > 3 for each in whole_quarters):
                misses.append(f"{title}: a quarter is over 3 points from the rate.")
            if cost_ratio(nights) > 2:
                misses.append(f"{title}: the last night costs over twice what the tenth does.")
            if any(each.false_certificate for each in nights):
                misses.append(f"{title}: a certificate was false.")
            project.refresh_from_db()
            if project.certificate:
                first = next(number for number, each in enumerate(nights, 1) if each.certified)
                print(f"First certified after night {first}. {describe(project.certificate)}")
            print(*(f"Alarm: {each}" for each in project.alarms.all()), sep="\n", flush=True)
    sys.exit("\n".join(misses) or None)


if __name__ == "__main__":
    main()
