"""Creating and deactivating accounts."""

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.utils.crypto import get_random_string

from reviewer.accounts.models import User
from reviewer.core.errors import Refusal

# No characters that look alike, since these passwords are read off a screen.
PASSWORD_ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"


def generate_password() -> str:
    return get_random_string(16, PASSWORD_ALPHABET)


def create_user(*, username: str, password: str, email: str = "", administrator: bool = False) -> User:
    user = User(username=username, email=email, is_superuser=administrator)
    user.set_password(password)
    try:
        user.full_clean()
        validate_password(password, user)
    except ValidationError as error:
        raise Refusal(" ".join(error.messages)) from error
    user.save()
    return user


def user_named(username: str) -> User:
    user = User.objects.filter(username=username).first()
    if user is None:
        raise Refusal(f"There is no account named {username}. Names are case-sensitive.")
    return user


def set_active(*, user: User, active: bool) -> None:
    """A deactivated account keeps its history and its roles, but no session, token or sign-in works."""
    User.objects.filter(pk=user.pk).update(is_active=active)
