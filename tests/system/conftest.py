import pytest

from benchmarks.installation import Installation, on_services
from tests.building import PASSWORD


@pytest.fixture
def embedded(tmp_path):
    with Installation(tmp_path, DEEPIA_PASSWORD=PASSWORD) as deepia:
        yield deepia


@pytest.fixture
def distributed(tmp_path):
    with on_services(tmp_path, DEEPIA_PASSWORD=PASSWORD, DEEPIA_STALL_SECONDS="3") as deepia:
        yield deepia
