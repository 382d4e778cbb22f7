from argparse import ArgumentParser
from typing import Any

from reviewer.accounts.services import user_named
from reviewer.accounts.throttle import unlock
from reviewer.core.commands import DeepIACommand
from reviewer.core.formatting import counted


class Command(DeepIACommand):
    help = "Let someone sign in again at once after too many wrong passwords."

    def add_arguments(self, parser: ArgumentParser) -> None:
        whom = parser.add_mutually_exclusive_group(required=True)
        whom.add_argument("name", nargs="?")
        whom.add_argument("--all", action="store_true", help="unlock every username and address")

    def handle(self, *, name: str | None, **options: Any) -> str:
        failures = unlock(username=None if name is None else user_named(name).username)
        return f"Unlocked. Cleared {counted(failures, 'wrong password')}."
