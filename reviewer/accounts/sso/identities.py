"""Finds or creates the account for a provider's subject."""

import re
from collections.abc import Mapping
from itertools import count
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import transaction

from reviewer.accounts.models import Identity, User
from reviewer.core import locks
from reviewer.core.errors import Refusal


def account_for(*, issuer: str, claims: Mapping[str, Any], connect_to: User | None = None) -> User:
    """Return the subject's account. A new subject is linked to ``connect_to``, or to a new account with no role."""
    subject = claims["sub"]
    if not (0 < len(subject) <= 255 and subject.isprintable()):
        raise Refusal("The provider did not say who you are.")
    with locks.hold("identities"), transaction.atomic():
        identity = Identity.objects.filter(issuer=issuer, subject=subject).first()
        if identity is None:
            user = connect_to or User.objects.create_user(_free_name(claims), _verified_email(claims))
            identity = Identity.objects.create(user=user, issuer=issuer, subject=subject)
        elif connect_to and identity.user != connect_to:
            if identity.user.has_usable_password() or _has_rights(identity.user):
                raise Refusal(f"That sign-on already belongs to the account {identity.user}.")
            # They tried single sign-on before they connected it, which made an empty account.
            identity.user = connect_to
            identity.save()
    if not identity.user.is_active:
        raise Refusal("Your account is deactivated. Ask an administrator.")
    return identity.user


def _has_rights(user: User) -> bool:
    """A deactivated account counts too, or its owner could escape by moving the sign-on to another account."""
    return user.is_superuser or not user.is_active or user.memberships.exists()


def _free_name(claims: Mapping[str, Any]) -> str:
    wanted = claims.get("preferred_username") or _verified_email(claims) or claims.get("name") or ""
    stem = re.sub(r"[^\w.@+-]+", "-", User.normalize_username(str(wanted))).strip("-")[:140] or "user"
    names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(name for name in names if not User.objects.filter(username__iexact=name).exists())


def _verified_email(claims: Mapping[str, Any]) -> str:
    email = str(claims.get("email"))
    try:
        validate_email(email)
    except ValidationError:
        return ""
    return email if claims.get("email_verified") in (True, "true") and len(email) <= 254 else ""
