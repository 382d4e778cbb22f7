"""A supervisor's changes to a project's members."""

from django.db import transaction

from reviewer.accounts.models import User
from reviewer.accounts.services import create_user, generate_password
from reviewer.core.errors import Refusal
from reviewer.projects.models import Project
from reviewer.projects.services import set_role


@transaction.atomic
def change_member(
    *, project: Project, username: str, role: str | None, email: str = "", user: User
) -> tuple[User | None, str | None]:
    """Give a role, or with ``None`` take it away. A new name gets an account, whose password is returned."""
    member, password = User.objects.filter(username=username).first(), None
    if member == user and not user.is_superuser:
        raise Refusal("Another supervisor has to change your role, so that the project always has one.")
    if member is None and role:
        password = generate_password()
        member = create_user(username=username, password=password, email=email)
    if member:
        set_role(project=project, member=member, role=role, user=user)
    return member, password
