from argparse import ArgumentParser
from typing import Any

from reviewer.core.commands import DeepIACommand
from reviewer.core.errors import Refusal
from reviewer.policy.changes import promote
from reviewer.projects.services import project_named
from reviewer.scoring.training import describe


class Command(DeepIACommand):
    help = "Make a model version live: promote a new one, or roll back to an old one."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("project")
        parser.add_argument("number", type=int, help="the version's number")
        parser.add_argument(
            "--allow-auto-accept", action="store_true", help="even if it had too few firms to validate on"
        )

    def handle(self, *, project: str, number: int, allow_auto_accept: bool, **options: Any) -> str:
        versions = project_named(project).model_versions
        version = versions.filter(number=number).first()
        if version is None:
            raise Refusal(f"{project} has no model version {number}; it has {versions.count()}.")
        promote(version=version, trusted=allow_auto_accept)
        return describe(version)
