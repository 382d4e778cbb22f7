from argparse import ArgumentParser
from typing import Any

from reviewer.core.commands import DeepIACommand, progress_bar
from reviewer.jobs.services import run_job_here
from reviewer.projects.services import project_named


class Command(DeepIACommand):
    help = "Score the new firms, auto-accept the surest, and queue the rest for coders."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("project")
        parser.add_argument(
            "--rescore",
            action="store_true",
            help="also score again the undecided firms that an older model version scored",
        )

    def handle(self, *, project: str, rescore: bool, **options: Any) -> str:
        target = project_named(project)
        with progress_bar() as report:
            return run_job_here("classify", project_id=target.pk, report=report, rescore=rescore).result
