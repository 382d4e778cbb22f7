from argparse import ArgumentParser
from typing import Any

from reviewer.core.commands import DeepIACommand, progress_bar
from reviewer.lifecycle.editions import describe_move, move_project
from reviewer.projects.services import project_named
from reviewer.schemes.services import scheme_named


class Command(DeepIACommand):
    help = "Move a project to a new edition of its scheme. Load a concordance first."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("project")
        parser.add_argument("--scheme", required=True, metavar="NAME", help="the new edition")
        parser.add_argument("--level", type=int, metavar="N", help="default: the project's")

    def handle(self, *, project: str, scheme: str, level: int | None, **options: Any) -> str:
        with progress_bar() as report:
            moved = move_project(
                project=project_named(project), scheme=scheme_named(scheme), level=level, report=report
            )
        return describe_move(moved)
