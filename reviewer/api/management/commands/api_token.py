import secrets
from argparse import ArgumentParser
from typing import Any

from reviewer.accounts.models import User
from reviewer.api.models import Token, digest_of
from reviewer.commands import DeepIACommand
from reviewer.errors import Refusal
from reviewer.formats import counted


class Command(DeepIACommand):
    help = "Print a new API token for an account. It is shown only once."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name")
        parser.add_argument(
            "--revoke", action="store_true", help="instead, revoke all of the account's tokens"
        )

    def handle(self, *, name: str, revoke: bool, **options: Any) -> str:
        user = User.objects.filter(username=name).first()
        if user is None:
            raise Refusal(f"There is no account named {name}. Make one with deepia add_user.")
        if revoke:
            return f"Revoked {counted(user.tokens.all().delete()[0], 'token')}."
        secret = secrets.token_urlsafe(32)
        Token.objects.create(user=user, digest=digest_of(secret))
        return secret
