from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from reviewer.core.commands import DeepIACommand, progress_bar
from reviewer.jobs.services import run_job_here
from reviewer.opinions import files
from reviewer.opinions.jobs import REQUESTS
from reviewer.opinions.status import describe
from reviewer.projects.services import project_named


class Command(DeepIACommand):
    help = (
        "Exchange questions and answers with a large language model through files, or show what it has used."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("project")
        action = parser.add_mutually_exclusive_group()
        action.add_argument(
            "--requests", type=Path, metavar="FILE", help="write the questions, in OpenAI's batch format"
        )
        action.add_argument(
            "--answers", type=Path, metavar="FILE", help="read the replies, and rank the firms again"
        )
        action.add_argument(
            "--rank-again",
            action="store_true",
            help="rank the waiting firms again, once the opinions have weight",
        )

    def handle(self, *, project: str, requests: Path | None, answers: Path | None, **options: Any) -> str:
        target = project_named(project)
        if not (requests or answers or options["rank_again"]):
            return describe(target)
        with progress_bar() as report:
            if not requests:
                return files.read_answers(project=target, paths=[answers] if answers else [], report=report)
            summary = run_job_here(REQUESTS, project_id=target.pk, report=report).result
        with requests.open("wb") as file:
            file.writelines(files.request_lines(target))
        return f"{summary}\nWrote {requests}. It has firms' names and texts. Read the replies with --answers FILE."
