from argparse import ArgumentParser
from typing import Any

from reviewer.accounts.services import set_active, user_named
from reviewer.core.commands import DeepIACommand


class Command(DeepIACommand):
    help = "Deactivate an account at once. Its history is kept."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name")
        parser.add_argument("--undo", action="store_true", help="reactivate the account")

    def handle(self, *, name: str, undo: bool, **options: Any) -> str:
        set_active(user=user_named(name), active=undo)
        return f"{name} can sign in again." if undo else f"{name} is deactivated."
