import shlex
from argparse import ArgumentParser
from typing import Any

from classifier.text.tokens import ENGLISH
from reviewer.core.commands import DeepIACommand
from reviewer.core.formatting import counted, rate
from reviewer.projects.services import DEFAULT_RATE, create_project, parse_percent
from reviewer.schemes.services import scheme_named


class Command(DeepIACommand):
    help = "Create a project on a scheme."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name")
        parser.add_argument("--scheme", required=True, metavar="NAME")
        parser.add_argument(
            "--level", required=True, type=int, metavar="N", help="from 1: NAICS level 3 has four digits"
        )
        parser.add_argument(
            "--production-rate",
            default=DEFAULT_RATE,
            metavar="PERCENT",
            help=f"the share of a batch accepted with no review; default {DEFAULT_RATE}",
        )
        parser.add_argument(
            "--language",
            default=ENGLISH,
            metavar="NAME",
            help=f"of the firms' texts, such as german; default {ENGLISH}",
        )

    def handle(self, *, name: str, scheme: str, level: int, production_rate: str, **options: Any) -> str:
        project = create_project(
            name=name,
            scheme=scheme_named(scheme),
            level=level,
            production_rate=parse_percent(production_rate),
            language=options["language"],
        )
        industries = project.scheme.tree.frontier(level)
        lines = [
            f"Created {project}. Next, import firms: deepia import_firms {shlex.quote(project.name)} FILE",
            f"It assigns firms to {counted(len(industries), 'industry')} of {project.scheme.title}, "
            f"such as {project.scheme.tree.codes[industries[-1]]}.",
            f"The production rate is {rate(project.production_rate)}.",
        ]
        if 0 < project.production_rate < 1:
            lines.append("The rate is in percent: for six firms in ten, give 60.")
        return "\n".join(lines)
