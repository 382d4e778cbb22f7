from argparse import ArgumentParser
from typing import Any

from reviewer.commands import DeepIACommand, progress_bar
from reviewer.firms.projects import period_named, project_named
from reviewer.jobs.services import run_job_here
from reviewer.quality.periods import close_period, current_period, next_training


class Command(DeepIACommand):
    help = "Freeze the current period, and train the next model version on its decisions."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("project")
        parser.add_argument("--period", metavar="P", help="default: the earliest open period with work in it")

    def handle(self, *, project: str, period: str | None, **options: Any) -> str:
        target = project_named(project)
        self.stdout.write(
            close_period(period=period_named(target, period) if period else current_period(target))
        )
        with progress_bar() as report:
            return run_job_here("train", project_id=target.pk, report=report, **next_training(target)).result
