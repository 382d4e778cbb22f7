"""The coded firms that a project's next model version learns from."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from classifier.text.words import is_placeholder
from reviewer.firms.models import UNCODED, UNDECIDED, Filing, Source
from reviewer.projects.models import Project


class Case(NamedTuple):
    assignment_id: int
    firm_pk: int
    firm_id: str
    code: str
    text: str
    source: str
    name: str


@dataclass(frozen=True)
class TrainingSet:
    periods: dict[str, list[Case]]
    """Each period's whole training set, earliest first."""

    @property
    def cases(self) -> list[Case]:
        return [case for cases in self.periods.values() for case in cases]

    @property
    def latest(self) -> dict[str, Case]:
        """Each firm's latest case."""
        return {case.firm_id: case for case in self.cases}


def gather_training_set(project: Project, *, people_only: bool = False) -> TrainingSet:
    """Each period's codes from people and imports, with the text that was coded.

    A period in which people coded only the hard firms would make the model forget the easy industries,
    so a firm's assignment stands in each later period until a person replaces it.
    """
    excluded = UNCODED if project.learn_from_auto_accepted and not people_only else UNDECIDED
    rows = (
        Filing.objects.filter(project=project)
        .exclude(status__in=excluded)
        .values_list(
            "period",
            "assignment",
            "firm",
            "firm__identifier",
            "assignment__given_industry__code",
            "assignment__document__text",
            "assignment__source",
            "name",
        )
    )
    decided: dict[int, list[Case]] = defaultdict(list)
    for row in rows.iterator():
        decided[row[0]].append(Case._make(row[1:]))
    latest: dict[str, Case] = {}
    periods = {}
    for period in project.periods.filter(pk__in=decided):
        for case in decided[period.pk]:
            if case.source == Source.CARRIED_FORWARD:
                # Nobody saw this period's text, so the earlier case stands, with any correction made since.
                continue
            before = latest.pop(case.firm_id, None)
            if case.code and not is_placeholder(case.text):
                latest[case.firm_id] = case
            elif case.code and before:
                latest[case.firm_id] = case._replace(text=before.text, name=case.name or before.name)
            elif case.code and not is_placeholder(case.name):
                latest[case.firm_id] = case
        if latest:
            periods[period.name] = [latest[firm] for firm in sorted(latest)]
    return TrainingSet(periods)
