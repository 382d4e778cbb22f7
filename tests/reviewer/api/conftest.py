import pytest

from reviewer.accounts.models import User
from tests.reviewer.api.calling import Caller


@pytest.fixture
def boss(supervisor):
    return Caller(supervisor)


@pytest.fixture
def clerk(coder):
    return Caller(coder)


@pytest.fixture
def admin(db):
    return Caller(User.objects.create_superuser("admin"))
