import os
from argparse import ArgumentParser
from typing import Any

from django.db import transaction

from reviewer.accounts.models import User
from reviewer.accounts.services import create_user, generate_password
from reviewer.core.commands import DeepIACommand
from reviewer.core.errors import Refusal
from reviewer.projects.models import Role
from reviewer.projects.services import project_named, set_role


class Command(DeepIACommand):
    help = "Create an account, or give someone a role in a project."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.epilog = (
            "A new account's password is DEEPIA_PASSWORD if that is set; otherwise one is printed."
        )
        parser.add_argument("name")
        parser.add_argument("--project")
        parser.add_argument("--role", choices=Role.values, help="in that project; default coder")
        parser.add_argument("--email", default="")
        parser.add_argument(
            "--admin", action="store_true", help="supervises every project, and makes new ones"
        )

    @transaction.atomic
    def handle(
        self, *, name: str, project: str | None, role: str | None, email: str, admin: bool, **options: Any
    ) -> str:
        if role and not project:
            raise Refusal("A role belongs to a project. Add --project NAME.")
        lines = []
        user = User.objects.filter(username=name).first()
        if user is None:
            given = os.environ.get("DEEPIA_PASSWORD")
            password = given or generate_password()
            user = create_user(username=name, password=password, email=email, administrator=admin)
            lines.append(f"Created {name}." if given else f"Created {name}, with the password {password}")
        elif project or admin or email:
            user.is_superuser, user.email = admin or user.is_superuser, email or user.email
            user.save()
            lines.append(f"Updated {name}.")
        else:
            raise Refusal(f"{name} has an account. To give it a new password: deepia changepassword {name}")
        if project:
            set_role(project=project_named(project), member=user, role=role or Role.CODER)
            lines.append(f"{name} is a {role or Role.CODER} of {project}.")
        return "\n".join(lines)
