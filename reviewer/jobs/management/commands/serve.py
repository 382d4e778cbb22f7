import logging
from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from reviewer.accounts.first_run import first_run_path, needs_administrator
from reviewer.core.commands import DeepIACommand
from reviewer.jobs.server import serve

logger = logging.getLogger(__name__)


class Command(DeepIACommand):
    help = "Serve the pages. Without REDIS_URL, also run a worker."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="default 8000; 0 takes any free port")
        parser.add_argument("--host", default="127.0.0.1", help="default 127.0.0.1: this machine only")

    def handle(self, *, host: str, port: int, **options: Any) -> None:
        serve(host=host, port=port, announce=self.log if settings.LOG_FORMAT == "json" else self.announce)

    def announce(self, address: str) -> None:
        self.stdout.write(f"DeepIA Reviewer is at {address}/ (Ctrl-C stops it)")
        if needs_administrator():
            self.stdout.write(f"Make the administrator's account at {address}{first_run_path()}")
        self.stdout.flush()

    def log(self, address: str) -> None:
        logger.info("DeepIA Reviewer is at %s/ and ready", address)
        if needs_administrator():
            # Collected logs have many readers, so the link that makes the first account stays out of them.
            logger.warning("There is no administrator yet. Run: deepia add_user NAME --admin")
