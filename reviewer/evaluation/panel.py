"""The coded firms that an evaluation runs on: from a file, or from a project."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from classifier.cases import MIN_NEW_FIRMS
from classifier.evaluation.splits import CodedFirm
from reviewer.core.errors import Refusal
from reviewer.core.formatting import counted
from reviewer.firms.importing.codes import CodeReader
from reviewer.firms.importing.entries import ReadOptions
from reviewer.firms.importing.files import read_entries
from reviewer.firms.importing.staging import Staging
from reviewer.firms.models import BY_PEOPLE
from reviewer.index.services import index_settings
from reviewer.projects.models import Project
from reviewer.schemes.models import Scheme
from reviewer.scoring.training_set import gather_training_set

NO_PERIOD = "the table"
"""Stands for the period in messages, such as "firm 7 is in the table already"."""
NAMED_PROBLEMS = 10


@dataclass(frozen=True)
class Panel:
    source: str
    scheme: Scheme
    records: list[CodedFirm]
    notes: list[str] = field(default_factory=list)
    from_the_queue: frozenset[tuple[str, str]] = frozenset()
    """The (firm id, period) of each record that was coded in the queue rather than imported."""
    min_new_firms: int = 1
    """The fewest new firms that a test period needs. A project's last period is often only partly coded."""
    index_settings: Mapping[str, Any] = field(default_factory=dict)
    """A project's language and index, as arguments of the default model."""


def read_panel(
    path: Path,
    scheme: Scheme,
    level: int,
    *,
    columns: Mapping[str, str] | None = None,
    encoding: str = "",
    skip_bad_rows: bool = False,
) -> Panel:
    """Read a table as an import would, but into memory. It needs no period column."""
    options = ReadOptions(scheme.name, default_period=NO_PERIOD, encoding=encoding, columns=columns or {})
    with closing(Staging()) as staging:
        staging.add(read_entries(path, options))
        staging.refuse_if_unreadable()
        advice = _check(staging, scheme, level)
        bad = staging.count(bad=True)
        if bad and not skip_bad_rows:
            named = [entry.error_message for entry in islice(staging.bad_entries(), NAMED_PROBLEMS)]
            raise Refusal("\n".join([f"{path.name} has {counted(bad, 'bad row')}. {advice}", *named]))
        entries = [entry for chunk in staging.chunks() for entry in chunk.values()]
    records = [
        CodedFirm(each.firm_id, each.period, each.code, each.text, each.name) for each in entries if each.code
    ]
    if not records:
        problem = " ".join([f"{path.name} has no coded firm.", *options.notes])
        raise Refusal(problem, "choose_column", field="code")
    left_out = {"Bad rows left out": bad, "Rows left out for having no code": len(entries) - len(records)}
    notes = [f"{cause}: {count:,}." for cause, count in left_out.items() if count]
    return Panel(path.name, scheme, records, options.notes + notes)


def _check(staging: Staging, scheme: Scheme, level: int) -> str:
    """Mark the bad rows, and return the advice that is most likely to fix them."""
    periods = staging.distinct("period")
    if NO_PERIOD in periods and len(periods) > 1:
        staging.reject_period(NO_PERIOD, "the period is empty, and other rows have one. Fill it in")
    unread = staging.count(bad=True)
    staging.resolve_codes(CodeReader(scheme.name, scheme.tree, level, staging.distinct("code")).read)
    unread_or_unknown = staging.count(bad=True)
    staging.resolve_repeats()
    if staging.count(bad=True) > unread_or_unknown and periods == [NO_PERIOD]:
        return "Some firms appear twice, and no period column was found. Name it with --column period=NAME."
    if unread_or_unknown > unread and not any(staging.distinct("code")):
        return f"None of its codes is in {scheme}. Is that the right --scheme?"
    return "Fix these rows, or leave them out with --skip-bad-rows."


def project_panel(project: Project) -> Panel:
    """The project's training set, without auto-accepted codes, which cannot serve as the truth in a test."""
    periods = gather_training_set(project, people_only=True).periods
    cases = [(period, case) for period, its_cases in periods.items() for case in its_cases]
    records = [CodedFirm(case.firm_id, period, case.code, case.text, case.name) for period, case in cases]
    queued = frozenset((case.firm_id, period) for period, case in cases if case.source in BY_PEOPLE)
    return Panel(
        project.name,
        project.scheme,
        records,
        from_the_queue=queued,
        min_new_firms=MIN_NEW_FIRMS,
        index_settings=index_settings(project),
    )
