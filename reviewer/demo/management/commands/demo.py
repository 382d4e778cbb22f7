from argparse import ArgumentParser
from typing import Any

from reviewer.core.commands import DeepIACommand, progress_bar
from reviewer.core.formatting import counted
from reviewer.demo.setup import demo_accounts, prepare_demo
from reviewer.firms.models import Lane
from reviewer.jobs.server import free_port, serve


class Command(DeepIACommand):
    help = "Set up a project of fictional firms, and serve it on this machine."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, help="default 8000, or a free port if that is taken")

    def handle(self, *, port: int | None, **options: Any) -> None:
        with progress_bar() as report:
            project = prepare_demo(report)
        accounts = demo_accounts(project)
        waiting = counted(project.filings.filter(lane=Lane.CODERS).count(), "firm")

        def announce(address: str) -> None:
            lines = [
                f"\nThe demo is at {address}/ with {waiting} in the queue (Ctrl-C stops it).\n",
                *(f"  user: {name:<16} password: {password}" for name, password in accounts.items()),
                "\nIts firms are fictional and model-labelled: they show the product, not its accuracy.",
            ]
            self.stdout.write("\n".join(lines))
            self.stdout.flush()

        serve(host="127.0.0.1", port=free_port(8000) if port is None else port, announce=announce)
