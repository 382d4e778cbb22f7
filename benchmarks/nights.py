"""Playing nights through the application's services, on a calendar that starts on the first of January."""

import csv
import time
import uuid
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, date, datetime, timedelta, tzinfo
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

from django.db.models import F

from benchmarks.data import Row
from reviewer.accounts.models import User
from reviewer.coding.decisions import Answer, decide
from reviewer.coding.queue import Queue
from reviewer.firms.importing.service import import_firms
from reviewer.firms.models import Lane, Status
from reviewer.jobs.services import run_job_here
from reviewer.projects.models import Project
from reviewer.scoring.models import ModelVersion, Prediction

FIRST_NIGHT = datetime(2025, 1, 1, 2, tzinfo=UTC)


class Night(NamedTuple):
    day: date
    version: ModelVersion
    counts: Counter[str]
    certified: bool
    false_certificate: bool
    run_seconds: float
    """Processor time for the import and the nightly run."""
    coding_seconds: float


def totals(nights: Iterable[Night]) -> Counter[str]:
    return sum((each.counts for each in nights), Counter())


@contextmanager
def on_night(number: float) -> Iterator[None]:
    """Move the application's clock, which goes on ticking."""
    shift = FIRST_NIGHT + timedelta(days=number) - datetime.now(UTC)

    class Shifted(datetime):
        @classmethod
        def now(cls, tz: tzinfo | None = None) -> datetime:  # type: ignore[override]
            return datetime.now(tz) + shift

    with patch("django.utils.timezone.datetime", Shifted):
        yield


def import_rows(project: Project, rows: Iterable[Row], folder: Path) -> None:
    with (folder / "night.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([Row._fields, *(row._replace(period="2025") for row in rows)])
    import_firms(project=project, paths=[Path(file.name)])


def code_everything(project: Project, coder: User, truth: Mapping[str, str]) -> None:
    for lane in (Lane.CODERS, Lane.SUPERVISORS):
        while filing := Queue(project, coder, lane=lane).claim():
            firm = project.filings.values_list("identifier", flat=True).get(pk=filing)
            answer = Answer(uuid.uuid4(), filing, "code", truth[firm])
            decide(project=project, coder=coder, answer=answer, supervises=True)


def play_nights(
    project: Project,
    coded: Sequence[Row],
    arrivals: Sequence[Row],
    folder: Path,
    *,
    count: int,
    size: int = 25,
) -> list[Night]:
    """As many nights as are asked for, or as the arrivals last."""
    coder, _ = User.objects.get_or_create(username="truth")
    truth = {row.firm_id: row.code for row in arrivals}
    focal = {firm: project.scheme.tree.roll_up(code, project.level) for firm, code in truth.items()}
    with on_night(0):
        import_rows(project, coded, folder)
        run_job_here("train", project_id=project.pk)
    nights = []
    for number in range(min(count, len(arrivals) // size)):
        with on_night(number + 0.01):
            began = time.process_time()
            rows = arrivals[number * size : (number + 1) * size]
            import_rows(project, (row._replace(code="") for row in rows), folder)
            run_job_here("nightly", project_id=project.pk)
            ran = time.process_time()
            code_everything(project, coder, truth)
            seconds = ran - began, time.process_time() - ran
        project.refresh_from_db()
        batch, counts = project.batches.latest("pk"), Counter[str]()
        for firm, code, status in batch.ranked.values_list(
            "filing__identifier", "industry__code", "filing__status"
        ):
            right, automated = code == focal[firm], status == Status.AUTO_ACCEPTED
            counts.update(firms=1, right=right, automated=automated, automated_right=automated and right)
        counts["accepted"] = batch.accepted
        day = (FIRST_NIGHT + timedelta(days=number)).date()
        certified = project.certificate is not None
        nights.append(Night(day, batch.model_version, counts, certified, _is_false(project, focal), *seconds))
    return nights


def _is_false(project: Project, truth: Mapping[str, str]) -> bool:
    if (certificate := project.certificate) is None:
        return False
    batches = project.batches.filter(pk__range=(certificate.first_batch, certificate.last_batch))
    covered = Prediction.objects.filter(
        batch__in=batches, score__gte=F("batch__cutoff"), industry__isnull=False
    )
    right = [
        truth[firm] == code for firm, code in covered.values_list("filing__identifier", "industry__code")
    ]
    return 100 * sum(right) < certificate.target * len(right)
