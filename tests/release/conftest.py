import pytest

from tests.release.releases import RELEASES


@pytest.fixture(scope="module", params=RELEASES, ids=str)
def release(request):
    return request.param


@pytest.fixture(scope="module", params=["sqlite", pytest.param("postgresql", marks=pytest.mark.services)])
def database(request):
    return request.param


@pytest.fixture(scope="module")
def deepia(release, database, tmp_path_factory):
    """The release's installation, under today's code. Each file of tests has a copy of its own."""
    with release.installation(tmp_path_factory.mktemp(database), database) as installation:
        yield installation
