"""Run an import of firms, and describe its result."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO

from django.db import transaction

from reviewer.accounts.models import User
from reviewer.core.commands import Report
from reviewer.core.errors import Refusal
from reviewer.core.formatting import counted
from reviewer.core.remedies import remedy
from reviewer.firms.importing.cells import clean_period
from reviewer.firms.importing.codes import CodeReader
from reviewer.firms.importing.entries import FirmRow, ReadOptions
from reviewer.firms.importing.files import read_entries
from reviewer.firms.importing.staging import Staging
from reviewer.firms.importing.storing import Store
from reviewer.firms.models import Status
from reviewer.projects.models import Project
from reviewer.projects.services import ensure_periods, lock_project, log
from reviewer.schemes.crosswalk import Crosswalk
from reviewer.schemes.models import Scheme

MAX_LISTED = 100
MAX_PERIODS = 500
REMARKS = {
    "uncoded": "had no code, and will be classified.",
    "empty": "had no text, and will go to a coder.",
    "shallow": "had a code above the project's level. The code was kept as given.",
    "kept": "had a code that differs from a coder's decision. The coder's decision was kept.",
    "answered": "had a code that was ignored, because a coder's blind answer is waiting for a second person.",
    "repeated": "repeated another row or had a better filing in this import. Only one copy was read.",
    "unclear": "had no business section that we could find, and will go to a coder.",
    "superseded": "did not replace the stored filing, which is later or has a better text.",
    "split": "had an old code with several successors or none, and will be classified.",
    "lost_zeros": "had a new id that matches a known id without its leading zeros. Did a spreadsheet drop them?",
}


@dataclass(frozen=True)
class ImportResult:
    tally: Counter[str]
    problems: list[str]
    notes: list[str]
    dry_run: bool
    next_step: str

    def __str__(self) -> str:
        tally, lead = self.tally, [self.headline]
        if tally["bad"]:
            lead.append(f"Skipped {counted(tally['bad'], 'bad row')}, listed below for you to fix.")
        remarks = [f"{counted(tally[key], 'row')} {remark}" for key, remark in REMARKS.items() if tally[key]]
        notes = dict.fromkeys(self.notes[:MAX_LISTED])
        return "\n".join(filter(None, [*lead, *notes, self.next_step, *remarks, *self.problems]))

    @property
    def headline(self) -> str:
        verb = "Nothing was saved in this dry run. It would import" if self.dry_run else "Imported"
        new = counted(self.tally["new"], "new filing")
        return f"{verb} {new}; {self.tally['updated']:,} updated, {self.tally['unchanged']:,} unchanged."


def import_firms(
    *,
    project: Project,
    paths: Sequence[Path],
    period: str = "",
    default_period: str = "",
    encoding: str = "",
    from_scheme: Scheme | None = None,
    header_sic: bool = False,
    columns: Mapping[str, str] | None = None,
    skip_bad_rows: bool = False,
    dry_run: bool = False,
    rejects: IO[str] | None = None,
    user: User | None = None,
    report: Report = lambda done, stage: None,
) -> ImportResult:
    """Import every row or none, unless told to skip the bad ones. Those are also written to ``rejects``."""
    scheme = from_scheme or project.scheme
    crosswalk = Crosswalk(scheme, project.scheme, project.level) if scheme != project.scheme else None
    period = clean_period(period)
    options = ReadOptions(scheme.name, period, default_period, encoding, columns or {}, header_sic)
    with closing(Staging()) as staging:
        for number, path in enumerate(paths):
            report(0.3 * number / len(paths), "Reading")
            staging.add(read_entries(path, options))
        if not staging.rows:
            raise Refusal(f"{', '.join(path.name for path in paths)}: there is no row or filing to import.")
        staging.refuse_if_unreadable()
        report(0.3, "Checking")
        others = [] if crosswalk else Scheme.objects.exclude(pk=scheme.pk)
        level = min(project.level, scheme.tree.depth)
        codes = CodeReader(scheme.name, scheme.tree, level, staging.distinct("code"), others)
        staging.resolve_codes(codes.read)
        _reject_mistyped_years(project, staging)
        repeated = staging.resolve_repeats()
        with transaction.atomic():
            can_store = skip_bad_rows or not staging.count(bad=True)
            tally = _store(project, staging, user, crosswalk, report) if can_store else Counter()
            tally.update(repeated=repeated, bad=staging.count(bad=True))
            next_step = remedy("after_dry_run") if dry_run else _next_step(project)
            result = ImportResult(tally, _problems(staging), options.notes, dry_run, next_step)
            if rejects and tally["bad"]:
                staging.write_bad_entries(rejects)
            if tally["bad"] and not skip_bad_rows:
                headline = f"Nothing was imported, because of {counted(tally['bad'], 'bad row')}."
                raise Refusal("\n".join([f"{headline} {remedy('bad_rows')}", *result.problems]))
            if tally["new"] or tally["updated"]:
                log(project, f"{', '.join(path.name for path in paths[:5])}: {result.headline}", user)
            transaction.set_rollback(dry_run)
    return result


@transaction.atomic
def import_entry(project: Project, entry: FirmRow) -> bool:
    """Store one uncoded filing, and return whether it was new."""
    lock_project(project)
    store = Store(project, ensure_periods(project, [entry.period]), None, None)
    if store.write({0: entry}):
        raise Refusal(f"Period {entry.period} is closed. Import the firm into a later period.")
    return bool(store.tally["new"])


def _store(
    project: Project, staging: Staging, user: User | None, crosswalk: Crosswalk | None, report: Report
) -> Counter[str]:
    periods = staging.distinct("period")
    if len(periods) > MAX_PERIODS:
        raise Refusal(
            f"The rows name {len(periods):,} periods, such as {periods[0]}. Is that the right column?"
        )
    lock_project(project)
    if successor := Project.objects.filter(moved_from=project).first():
        raise Refusal(f"{project} has moved to a new edition. Import into {successor}.")
    store = Store(project, ensure_periods(project, periods), user, crosswalk)
    done, total = 0, staging.count(bad=False)
    for chunk in staging.chunks():
        for row in store.write(chunk):
            staging.reject(row, f"period {chunk[row].period} is closed. Import the firm into a later period")
        done += len(chunk)
        report(0.35 + 0.65 * done / total, "Storing")
    return store.tally


def _next_step(project: Project) -> str:
    if not project.model_versions.exists():
        return remedy("train_after_import")
    return remedy("classify_after_import") if project.filings.filter(status=Status.PENDING).exists() else ""


def _reject_mistyped_years(project: Project, staging: Staging) -> None:
    """A period cannot be removed again, so a mistyped year must not become one."""
    known, named = set(project.periods.values_list("name", flat=True)), set(staging.distinct("period"))
    years = {name for name in known | named if re.fullmatch("(19|20)[0-9]{2}", name)}
    for name in named - known - years if years else ():
        if name.isdecimal():
            staging.reject_period(name, f"the period {name} is not a year, as the others are. Correct it")


def _problems(staging: Staging) -> list[str]:
    lines = [entry.error_message for entry in islice(staging.bad_entries(), MAX_LISTED)]
    if more := staging.count(bad=True) - len(lines):
        lines.append(f"... and {more:,} more. {remedy('list_rejects')}")
    return lines
