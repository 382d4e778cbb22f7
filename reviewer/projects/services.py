"""Projects, their members and their periods."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal, InvalidOperation

from django.db import IntegrityError, transaction

from classifier.cases import period_order
from classifier.text.tokens import ENGLISH, LANGUAGES
from reviewer.accounts.models import User
from reviewer.core.errors import Refusal
from reviewer.projects.models import Event, Membership, Period, Project, Role
from reviewer.schemes.models import Scheme

DEFAULT_RATE = Decimal(60)


def parse_percent(text: str | Decimal, name: str = "the production rate") -> Decimal:
    """A percentage such as ``60``, ``62.5`` or ``60%``."""
    try:
        rate = Decimal(str(text).strip().removesuffix("%"))
        if 0 <= rate <= 100 and rate == round(rate, 2):
            return rate
    except InvalidOperation:
        pass
    raise Refusal(f"{name.capitalize()} is a percentage from 0 to 100, with up to two decimals, not {text}.")


def checked_language(name: str) -> str:
    if name.lower() not in LANGUAGES:
        raise Refusal(f"The language must be one of {', '.join(LANGUAGES)}, not {name}.")
    return name.lower()


def create_project(
    *,
    name: str,
    scheme: Scheme,
    level: int,
    production_rate: Decimal = DEFAULT_RATE,
    language: str = ENGLISH,
    user: User | None = None,
) -> Project:
    name = name.strip()
    if not 0 < len(name) <= 100 or "/" in name or not name.isprintable():
        raise Refusal("A project's name must have 1 to 100 printable characters, and no slash.")
    if not 1 <= level <= scheme.tree.depth:
        raise Refusal(
            f"{scheme} has levels 1 to {scheme.tree.depth}, not {level}. "
            "Levels count from the top of the tree; they are not digits."
        )
    try:
        with transaction.atomic():
            project = Project.objects.create(
                name=name,
                scheme=scheme,
                level=level,
                production_rate=parse_percent(production_rate),
                language=checked_language(language),
            )
            log(project, f"Created the project on {scheme.title}, level {level}.", user)
    except IntegrityError as error:
        raise Refusal(f"There is already a project named {name}.") from error
    project.inbox.mkdir(parents=True, exist_ok=True)
    return project


def project_named(name: str) -> Project:
    if project := Project.objects.select_related("scheme").filter(name=name).first():
        return project
    names = ", ".join(Project.objects.values_list("name", flat=True))
    advice = f"The projects are {names}." if names else "Create one with deepia create_project."
    raise Refusal(f"There is no project named {name}. {advice}")


def lock_project(project: Project) -> None:
    """Lock the project until the transaction ends. Anything that moves many filings calls this first."""
    # A lock without the key lets coders go on inserting rows that refer to the project.
    project.refresh_from_db(from_queryset=Project.objects.select_for_update(no_key=True))


def log(project: Project, text: str, user: User | None = None) -> None:
    Event.objects.create(project=project, text=text, user=user)


@transaction.atomic
def set_role(*, project: Project, member: User, role: str | None, user: User | None = None) -> None:
    """Give someone a role, or with ``None`` take them off the project."""
    if role is None:
        Membership.objects.filter(project=project, user=member).delete()
        project.filings.filter(held_by=member).update(held_by=None, held_until=None, held_on_page=None)
        log(project, f"Removed {member} from the project.", user)
    else:
        Membership.objects.update_or_create(project=project, user=member, defaults={"role": Role(role)})
        log(project, f"Made {member} a {role}.", user)


def period_named(project: Project, name: str) -> Period:
    if period := project.periods.filter(name=name).first():
        return period
    names = ", ".join(project.periods.values_list("name", flat=True)) or "none yet"
    raise Refusal(f"{project} has no period {name}. Its periods: {names}.")


def period_for_arrivals(project: Project, day: date) -> str:
    """The period of a firm that arrives on a day: its year if periods are years, or else the latest open one."""
    periods = list(project.periods.all())
    if all(re.fullmatch("[0-9]{4}", each.name) for each in periods):
        return str(max([day.year, *(int(each.name) + 1 for each in periods if each.closed_at)]))
    return periods[-1].name if not periods[-1].closed_at else f"{periods[-1].name}+1"


def ensure_periods(project: Project, names: Iterable[str]) -> dict[str, Period]:
    """All of the project's periods, with these among them. The caller has locked the project."""
    periods = {period.name: period for period in project.periods.all()}
    for position, name in enumerate(sorted(sorted({*periods, *names}), key=period_order)):
        period = periods.setdefault(name, Period(project=project, name=name))
        if period.position != position:
            period.position = position
            period.save()
    return periods
