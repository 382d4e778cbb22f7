from argparse import ArgumentParser
from typing import Any

from reviewer.core.commands import DeepIACommand
from reviewer.monitoring.liveness import check_beat, check_worker

CHECKS = {"worker": check_worker, "beat": check_beat}


class Command(DeepIACommand):
    help = "Fail unless a worker on this host, or beat, is alive."
    # A probe must change nothing.
    migrates = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("process", choices=CHECKS)

    def handle(self, *, process: str, **options: Any) -> str:
        CHECKS[process]()
        return "Alive."
