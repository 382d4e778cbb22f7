from argparse import ArgumentParser, BooleanOptionalAction
from typing import Any

from reviewer.core.commands import DeepIACommand
from reviewer.policy.changes import SETTINGS, set_policy
from reviewer.policy.preview import preview_policy
from reviewer.projects.models import Aim
from reviewer.projects.services import project_named
from reviewer.scoring.batches import describe
from reviewer.scoring.promotions import live_version


class Command(DeepIACommand):
    help = "Change what is auto-accepted and audited, and when the model is retrained."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("project")
        parser.add_argument(
            "--production-rate", metavar="PERCENT", help="auto-accept this share of each batch"
        )
        parser.add_argument(
            "--target-accuracy",
            metavar="PERCENT",
            help="auto-accept what audits certify to be this accurate; with --production-rate, only watch it",
        )
        parser.add_argument(
            "--score-floor", type=float, metavar="P", help="never auto-accept below this score, from 0 to 1"
        )
        parser.add_argument(
            "--always-review", nargs="*", metavar="CODE", help="industries that go to a person"
        )
        parser.add_argument(
            "--audit-share", metavar="PERCENT", help="the share of each batch that is checked blind, or auto"
        )
        parser.add_argument(
            "--double-share", metavar="PERCENT", help="the share of the queue that two coders code blind"
        )
        parser.add_argument("--learn-from-auto-accepted", action=BooleanOptionalAction)
        parser.add_argument(
            "--retrain-after",
            type=int,
            metavar="N",
            help="retrain at night after N new decisions; 0 turns it off",
        )
        parser.add_argument(
            "--retrain-monthly", action=BooleanOptionalAction, help="retrain on each month's first night"
        )
        parser.add_argument(
            "--second-opinion",
            dest="second_opinion_share",
            metavar="PERCENT",
            help="ask a large language model about this share of each batch, least sure first",
        )
        parser.add_argument(
            "--second-opinion-limit", type=int, metavar="N", help="the most requests to it in a day"
        )
        parser.add_argument(
            "--new-batches-only", action="store_true", help="leave earlier batches as they are"
        )

    def handle(self, *, project: str, new_batches_only: bool, **options: Any) -> str:
        target = project_named(project)
        changes = {name: options[name] for name in SETTINGS if options.get(name) is not None}
        if "production_rate" in changes or "target_accuracy" in changes:
            changes["aim"] = Aim.RATE if "production_rate" in changes else Aim.ACCURACY
        if changes.get("audit_share") == "auto":
            del changes["audit_share"]
            changes["automatic_audit_share"] = True
        before = target.events.order_by("pk").values_list("pk", flat=True).last() or 0
        set_policy(project=target, new_batches_only=new_batches_only, **changes)
        events = target.events.filter(pk__gt=before).order_by("pk").values_list("text", flat=True)
        lines = list(events[:1])
        if target.aim == Aim.ACCURACY and (version := live_version(target)):
            lines.append(preview_policy(target, version, new_batches_only=True).certificate or "")
        batches = [] if new_batches_only else target.batches.open().reverse()[:10]
        return "\n".join([*lines, *map(describe, batches)])
