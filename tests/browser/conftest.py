from decimal import Decimal

import pytest

from reviewer.quality.policy import set_policy
from tests.building import classify, import_toy_firms
from tests.pages import on_screen, sign_in


@pytest.fixture
def queued(live_server, trained):
    set_policy(project=trained, production_rate=Decimal(0))
    import_toy_firms(trained, 6, "2021", prefix="n")
    classify(trained)
    return trained


@pytest.fixture
def page(queued, coder, live_server, new_page):
    """The workbench, with a firm on the screen and the next one loaded."""
    page = new_page()
    with page.expect_response("**/renew/"):
        sign_in(page, live_server.url, "coder")
    on_screen(page)
    return page
