from argparse import ArgumentParser
from typing import Any

from reviewer.core.commands import DeepIACommand, progress_bar
from reviewer.jobs.services import run_job_here
from reviewer.lifecycle.periods import close_period, closing_with, current_period, next_training, unfinished
from reviewer.projects.services import period_named, project_named


class Command(DeepIACommand):
    help = "Make a period's codes final, and train a new model version."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("project")
        parser.add_argument("--period", metavar="P", help="default: the earliest open period with work in it")

        parser.add_argument("--dry-run", action="store_true", help="only say what is unfinished")

    def handle(self, *, project: str, period: str | None, dry_run: bool, **options: Any) -> str:
        target = project_named(project)
        closing = period_named(target, period) if period else current_period(target)
        consequences = unfinished(closing_with(closing))
        if dry_run:
            return "\n".join([f"Closing {closing}:", *(consequences or ["Nothing is unfinished."])])
        self.stdout.write("\n".join([*consequences, close_period(period=closing)]))
        with progress_bar() as report:
            return run_job_here("train", project_id=target.pk, report=report, **next_training(target)).result
