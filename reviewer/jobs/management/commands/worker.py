from argparse import SUPPRESS, ArgumentParser
from typing import Any

from reviewer.core.commands import DeepIACommand
from reviewer.jobs.worker import run_worker


class Command(DeepIACommand):
    help = "Run a Celery worker. With REDIS_URL set, start one or more beside the server."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--embedded", action="store_true", help=SUPPRESS)

    def handle(self, *, embedded: bool, **options: Any) -> None:
        if not embedded:
            self.stderr.write("The worker is waiting for jobs.", str)
        run_worker(embedded=embedded)
