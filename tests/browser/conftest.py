import threading
import time
from decimal import Decimal

import pytest
from django.core.signals import request_finished, request_started

from reviewer.policy.changes import set_policy
from tests.building import classify, import_toy_firms
from tests.pages import on_screen, sign_in


@pytest.fixture(autouse=True)
def quiet_server(live_server, transactional_db):
    """A page sends requests as it closes, and one that is still running would deadlock the database's flush."""
    changed, running, closing = threading.Condition(), set(), []

    def started(**signal):
        with changed:
            if closing:
                raise ConnectionAbortedError("The test is over.")
            running.add(threading.get_ident())

    def finished(**signal):
        with changed:
            running.discard(threading.get_ident())
            changed.notify_all()

    request_started.connect(started)
    request_finished.connect(finished)
    yield
    with changed:
        closing.append(True)
        changed.wait_for(lambda: not running, timeout=20)
    # Stragglers are turned away meanwhile.
    time.sleep(0.3)
    request_started.disconnect(started)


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
