from argparse import ArgumentParser
from typing import Any

from reviewer.commands import DeepIACommand
from reviewer.firms.projects import parse_rate, project_named
from reviewer.formats import rate
from reviewer.scoring.batches import describe
from reviewer.scoring.policy import set_policy


class Command(DeepIACommand):
    help = "Set the production rate, and apply it to the batches of open periods."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("project")
        parser.add_argument("percent")
        parser.add_argument(
            "--score-floor", type=float, metavar="P", help="never auto-accept below this score"
        )

    def handle(self, *, project: str, percent: str, score_floor: float | None, **options: Any) -> str:
        target = project_named(project)
        set_policy(project=target, production_rate=parse_rate(percent), score_floor=score_floor)
        batches = target.batches.filter(size__gt=0, period__closed_at=None).order_by("-pk")[:10]
        return "\n".join([f"The production rate is {rate(target.production_rate)}.", *map(describe, batches)])
