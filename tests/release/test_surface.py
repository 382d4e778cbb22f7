"""All that a release offered is still there. Additions are allowed."""

import pytest

from tests.release import surface
from tests.release.comparing import lost_surface


@pytest.fixture(scope="module")
def today(request, tmp_path_factory):
    return surface.describe(request.config.rootpath, tmp_path_factory.mktemp("surface"))


@pytest.mark.parametrize("part", surface.PARTS)
def test_all_that_was_released_is_still_offered(release, today, part):
    assert release.surface(part)
    assert list(lost_surface(release.surface(part), today[part])) == []
