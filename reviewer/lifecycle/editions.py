"""Moving a project to a new edition of its scheme.

History cannot be rewritten, and it uses the old codes. So the move creates a new project with the same name,
and keeps the old project, closed and renamed.
"""

from collections.abc import Sequence

from django.db import transaction
from django.dispatch import Signal

from reviewer.core.commands import Report
from reviewer.core.errors import Refusal
from reviewer.core.formatting import counted
from reviewer.firms.counting import recount
from reviewer.firms.models import Assignment, Filing, Firm, Source, Status, newest_assignment
from reviewer.index.models import Entry
from reviewer.jobs.services import run_job_here
from reviewer.lifecycle.periods import close_period, next_training
from reviewer.policy.changes import SETTINGS, set_policy
from reviewer.projects.models import Membership, Period, Project
from reviewer.projects.services import create_project, ensure_periods, lock_project, log
from reviewer.schemes.crosswalk import Crosswalk
from reviewer.schemes.models import Scheme
from reviewer.scoring.models import Basis

CHUNK = 500

moved = Signal()
"""Sent with the ``old`` and the ``new`` project, inside the move's transaction."""


def move_project(*, project: Project, scheme: Scheme, level: int | None = None, report: Report) -> Project:
    """Carry what is certain, train on it, and let the model settle the rest. An interrupted move can be run again."""
    if project.scheme != scheme:
        project = _copy_project(project, scheme, level or project.level, report)
    elif project.moved_from is None:
        raise Refusal(f"{project} is already on {scheme}.")
    assert project.moved_from is not None
    run_job_here("train", project_id=project.pk, report=report, **next_training(project.moved_from))
    run_job_here("classify", project_id=project.pk, report=report)
    return project


def describe_move(project: Project) -> str:
    assert project.moved_from is not None
    filings = project.filings.all()
    old_code = filings.filter(old_industry__isnull=False)
    counts = {
        "carried": filings.filter(assignment__carried_from__filing__project=project.moved_from).count(),
        "chosen by the model": old_code.filter(
            status=Status.AUTO_ACCEPTED, prediction__basis=Basis.CHOSEN
        ).count(),
        "queued": old_code.filter(status=Status.QUEUED).count(),
    }
    rest = filings.count() - sum(counts.values())
    counts["classified again, because they had no final code to carry over"] = rest
    return (
        f"{project} is on {project.scheme}, with {counted(filings.count(), 'filing')} "
        f"of {counted(project.firms.count(), 'firm')}: "
        f"{', '.join(f'{count:,} {outcome}' for outcome, count in counts.items())}. "
        f"The old codes and their history are in the project {project.moved_from}."
    )


@transaction.atomic
def _copy_project(old: Project, scheme: Scheme, level: int, report: Report) -> Project:
    lock_project(old)
    if Project.objects.filter(moved_from=old).exists():
        raise Refusal(f"{old} has already been moved.")
    name, old.name = old.name, f"{old.name[:50]} ({old.scheme.name[:40]})".replace("/", "-")
    if Project.objects.filter(name=old.name).exists():
        old.name = f"{old.name} {old.pk}"
    old.save()
    new = create_project(name=name, scheme=scheme, level=level, language=old.language)
    crosswalk = Crosswalk(old.scheme, scheme, level)
    were_open = list(old.periods.filter(closed_at=None))
    if were_open:
        close_period(period=were_open[-1])
    new.moved_from, new.built_in_index = old, old.built_in_index
    new.save()
    _copy_index_entries(old, new, crosswalk)
    settings = {setting: getattr(old, setting) for setting in SETTINGS}
    settings["always_review"] = [each for code in old.always_review for each in crosswalk.candidates(code)]
    set_policy(project=new, **settings)
    Membership.objects.bulk_create(
        Membership(project=new, user_id=each.user_id, role=each.role) for each in old.memberships.all()
    )
    periods = ensure_periods(new, old.periods.values_list("name", flat=True))
    done, total, last = 0, old.firms.count(), 0
    while firms := list(old.firms.filter(pk__gt=last).order_by("pk")[:CHUNK]):
        _copy_firms(firms, new, periods, crosswalk, were_open)
        done, last = done + len(firms), firms[-1].pk
        report(done / total, "Carrying codes over")
    recount(new)
    moved.send(Project, old=old, new=new)
    for each in (old, new):
        log(each, f"Moved {name} from {old.scheme} to {scheme}.")
    return new


def _copy_index_entries(old: Project, new: Project, crosswalk: Crosswalk) -> None:
    """An entry whose industry was split stays behind, since it could belong to any of the parts."""
    copies = []
    for entry in old.index_entries.select_related("industry"):
        if code := crosswalk.carried(entry.industry.code):
            entry.pk, entry.project, entry.industry_id = None, new, new.scheme.industry_ids[code]
            copies.append(entry)
    Entry.objects.bulk_create(copies, ignore_conflicts=True)


def _copy_firms(
    firms: Sequence[Firm],
    project: Project,
    periods: dict[str, Period],
    crosswalk: Crosswalk,
    were_open: list[Period],
) -> None:
    created = Firm.objects.bulk_create(
        Firm(project=project, identifier=each.identifier, name=each.name) for each in firms
    )
    new_firm = {before.pk: after for before, after in zip(firms, created, strict=True)}
    old_filings = Filing.objects.filter(firm__in=firms).select_related("period", "assignment__given_industry")
    originals = list(old_filings.order_by("pk"))
    filings = Filing.objects.bulk_create(
        Filing(
            project=project,
            period=periods[each.period.name],
            firm=new_firm[each.firm_id],
            identifier=each.identifier,
            name=each.name,
            document_id=each.document_id,
            old_industry_id=_old_industry(each, were_open),
        )
        for each in originals
    )
    carried = (
        _carry(original, filing, crosswalk) for original, filing in zip(originals, filings, strict=True)
    )
    assignments = Assignment.objects.bulk_create(filter(None, carried))
    for status in {each.status for each in assignments}:
        ids = [each.filing_id for each in assignments if each.status == status]
        Filing.objects.filter(pk__in=ids).update(status=status, **newest_assignment())


def _old_industry(filing: Filing, were_open: list[Period]) -> int | None:
    """What the model accepted in an open period is not settled yet, and stays subject to policy and audit."""
    provisional = filing.status == Status.AUTO_ACCEPTED and filing.period in were_open
    return filing.assignment.given_industry_id if filing.assignment and not provisional else None


def _carry(original: Filing, filing: Filing, crosswalk: Crosswalk) -> Assignment | None:
    """A person's code in the new scheme, if it is certain. The model's own codes stay the model's to give."""
    before = original.assignment
    if before is None or original.status == Status.AUTO_ACCEPTED:
        return None
    after = Assignment(
        filing=filing,
        source=Source.CARRIED_FORWARD if original.status == Status.CARRIED_FORWARD else Source.CROSSWALK,
        document_id=before.document_id,
        carried_from=before,
        user_id=before.user_id if original.status in (Status.REVIEWED, Status.UNCODABLE) else None,
    )
    if before.given_industry:
        if (code := crosswalk.carried(before.given_industry.code)) is None:
            return None
        scheme = filing.project.scheme
        after.given_industry_id = scheme.industry_ids[code]
        after.industry_id = scheme.rolled_up_id(code, crosswalk.level)
    return after
