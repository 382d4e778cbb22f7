from argparse import ArgumentParser, BooleanOptionalAction
from typing import Any

from reviewer.commands import DeepIACommand
from reviewer.firms.models import Aim
from reviewer.firms.projects import project_named
from reviewer.quality.policy import SETTINGS, open_batches, set_policy
from reviewer.scoring.batches import describe


class Command(DeepIACommand):
    help = "Change what is auto-accepted and audited, and apply it to the batches of open periods."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("project")
        parser.add_argument("--production-rate", metavar="PERCENT", help="aim at this fixed rate")
        parser.add_argument(
            "--target-accuracy",
            metavar="PERCENT",
            help="aim at the highest rate certified for it; with --production-rate, only raise an alarm below it",
        )
        parser.add_argument(
            "--score-floor", type=float, metavar="P", help="never auto-accept below this score"
        )
        parser.add_argument(
            "--always-review", nargs="*", metavar="CODE", help="industries that go to a person"
        )
        parser.add_argument("--audit-share", metavar="PERCENT", help="of each batch, coded blind")
        parser.add_argument("--double-share", metavar="PERCENT", help="of the queue, coded blind by two")
        parser.add_argument("--learn-from-auto-accepted", action=BooleanOptionalAction)

    def handle(self, *, project: str, **options: Any) -> str:
        target = project_named(project)
        changes = {name: options[name] for name in SETTINGS if options.get(name) is not None}
        if "production_rate" in changes or "target_accuracy" in changes:
            changes["aim"] = Aim.RATE if "production_rate" in changes else Aim.ACCURACY
        before = target.events.order_by("pk").values_list("pk", flat=True).last() or 0
        set_policy(project=target, **changes)
        events = target.events.filter(pk__gt=before).order_by("pk").values_list("text", flat=True)
        return "\n".join([*events[:1], *map(describe, open_batches(target).reverse()[:10])])
