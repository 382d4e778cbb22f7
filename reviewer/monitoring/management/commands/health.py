from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import Error

from reviewer.commands import DeepIACommand
from reviewer.errors import Refusal
from reviewer.monitoring.liveness import check_beat, check_worker

CHECKS = {"worker": check_worker, "beat": check_beat}


class Command(BaseCommand):
    """Unlike the other commands it does not migrate: a probe must change nothing."""

    help = "Fail unless a worker on this host, or beat, is alive."
    requires_system_checks: list[str] = []
    suppressed_base_arguments = DeepIACommand.suppressed_base_arguments

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("process", choices=CHECKS)

    def handle(self, *, process: str, **options: Any) -> str:
        try:
            CHECKS[process]()
        except Refusal as error:
            raise CommandError(error) from error
        except Error as error:
            raise CommandError(f"The database cannot be used: {' '.join(str(error).split())}") from error
        return "Alive."
