from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from classifier.registry import DEFAULT_MODEL, MODELS
from reviewer.core.commands import DeepIACommand, progress_bar
from reviewer.core.errors import Refusal
from reviewer.jobs.services import run_job_here
from reviewer.projects.services import project_named
from reviewer.scoring.promotions import live_version


class Command(DeepIACommand):
    help = "Train a new model version on the firms that people have coded."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("project")
        parser.add_argument("--model", choices=list(MODELS), default=DEFAULT_MODEL)
        parser.add_argument("--seed", type=int, default=0, metavar="N")
        parser.add_argument(
            "--encoder", type=Path, metavar="FOLDER", help="a sentence-transformers model, as more evidence"
        )

    def handle(self, *, project: str, model: str, seed: int, encoder: Path | None, **options: Any) -> str:
        target = project_named(project)
        if encoder and model != DEFAULT_MODEL:
            raise Refusal(f"--encoder works with the {DEFAULT_MODEL} model only.")
        extra = {"encoder": str(encoder.resolve() if encoder.exists() else encoder)} if encoder else {}
        with progress_bar() as report:
            job = run_job_here("train", project_id=target.pk, report=report, model=model, seed=seed, **extra)
        if target.model_versions.first() == live_version(target):
            return job.result
        return f"{job.result}\nTo choose the live version: deepia promote {project} N"
