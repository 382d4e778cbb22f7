from argparse import ArgumentParser
from datetime import date
from typing import Any

from reviewer.core.commands import DeepIACommand
from reviewer.edgar.feed import subscribe
from reviewer.edgar.models import REGISTRATION_FORMS, Feed
from reviewer.projects.services import log, project_named


class Command(DeepIACommand):
    help = "Have the nightly run fetch a project's new registrants from the SEC's EDGAR."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("project")
        choice = parser.add_mutually_exclusive_group(required=True)
        choice.add_argument(
            "--contact", metavar='"NAME EMAIL"', help="sent with each request, as the SEC requires"
        )
        choice.add_argument("--off", action="store_true", help="stop the feed")
        parser.add_argument("--since", type=date.fromisoformat, metavar="YYYY-MM-DD", help="default: today")
        parser.add_argument("--forms", default="", metavar="A,B", help=f"default: {REGISTRATION_FORMS}")

    def handle(
        self, *, project: str, contact: str, off: bool, since: date | None, forms: str, **options: Any
    ) -> str:
        target = project_named(project)
        if off:
            Feed.objects.filter(project=target).delete()
            log(target, "Stopped the EDGAR feed.")
            return f"{target} has no EDGAR feed now."
        return f"The nightly run will fetch {subscribe(project=target, contact=contact, since=since, forms=forms)}."
