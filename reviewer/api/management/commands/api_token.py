from argparse import ArgumentParser
from typing import Any

from django.utils.timezone import localtime

from reviewer.accounts.models import User
from reviewer.api.models import Token
from reviewer.api.tokens import create_token, revoke_token
from reviewer.core.commands import DeepIACommand
from reviewer.core.errors import Refusal
from reviewer.core.formatting import counted


class Command(DeepIACommand):
    help = "Print a new API token for an account. It is shown only once."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name")
        action = parser.add_mutually_exclusive_group()
        action.add_argument("--label", default="", help="what the new token is for")
        action.add_argument("--list", action="store_true", help="instead, list the account's tokens")
        action.add_argument(
            "--revoke", action="store_true", help="instead, revoke all of the account's tokens"
        )
        action.add_argument(
            "--revoke-id", type=int, metavar="ID", help="instead, revoke one token of the list"
        )

    def handle(self, *, name: str, label: str, revoke: bool, revoke_id: int | None, **options: Any) -> str:
        user = User.objects.filter(username=name).first()
        if user is None:
            raise Refusal(f"There is no account named {name}. Make one with deepia add_user.")
        if options["list"]:
            return "\n".join(map(_line, user.tokens.order_by("pk"))) or f"{user} has no token."
        if revoke:
            return f"Revoked {counted(user.tokens.all().delete()[0], 'token')}."
        if revoke_id is not None:
            revoke_token(user=user, token_id=revoke_id)
            return f"Revoked token {revoke_id}."
        return create_token(user=user, name=label)


def _line(token: Token) -> str:
    last = token.last_used_at
    used = f"last used {localtime(last):%Y-%m-%d %H:%M}" if last else "no use recorded"
    return f"{token.pk}\t{token.name or '(no name)'}\tmade {localtime(token.created_at):%Y-%m-%d}\t{used}"
