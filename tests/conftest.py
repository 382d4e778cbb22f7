import os
import shutil

import pytest
from django.db import connections
from hypothesis import HealthCheck, settings

from benchmarks.data import DATA
from reviewer.accounts.models import User
from reviewer.policy.changes import set_policy
from reviewer.projects.services import create_project, set_role
from reviewer.schemes.services import store_scheme
from tests import toy
from tests.building import PASSWORD, THOROUGH, import_toy_firms, train_quickly

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_make_parametrize_id(val, argname):
    # Archives hold the time, and parallel workers must all collect the same names.
    return argname if isinstance(val, bytes) else None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    # The longest first, so that no worker is left alone with one at the end.
    items.sort(key=lambda item: ("system" not in item.path.parts[-3:], item.path.parent.name != "browser"))
    for item in items:
        if item.get_closest_marker("services") and not os.environ.get("DEEPIA_TEST_SERVICES"):
            item.add_marker(pytest.mark.skip("set DEEPIA_TEST_SERVICES=1 where PostgreSQL and Redis run"))
        if item.get_closest_marker("thorough") and not THOROUGH:
            item.add_marker(pytest.mark.skip("set DEEPIA_TEST_THOROUGH=1"))
        # Tests that share costly fixtures go to one worker: a file's, and all that use the faults' servers.
        together = item.path.parent if item.path.parent.name == "faults" else item.path
        item.add_marker(pytest.mark.xdist_group(f"{together.parent.name}.{together.stem}"))


@pytest.fixture(scope="session")
def real_data():
    if not DATA.is_dir():
        pytest.skip("the real data is absent; DEEPIA_TEST_DATA names its folder")
    return DATA


@pytest.fixture(scope="module")
def chromium():
    from playwright.sync_api import expect, sync_playwright

    # The shell opens a page at a quarter of the cost.
    installed = filter(None, map(shutil.which, ["chromium-headless-shell", "chromium", "google-chrome"]))
    path = os.environ.get("DEEPIA_TEST_CHROMIUM") or next(installed, None)
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "Chromium is not on PATH or in DEEPIA_TEST_CHROMIUM"
        )
    expect.set_options(timeout=20_000)
    connections.close_all()
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)
        # Under Playwright's event loop, Django has other connections than before and after it.
        connections.close_all()


@pytest.fixture
def new_page(chromium):
    """Opens pages, each in a browser of its own, and fails the test if a script breaks or is blocked."""
    contexts, faults = [], []

    def open_page(**options):
        context = chromium.new_context(**{"viewport": {"width": 1280, "height": 800}} | options)
        context.on("weberror", lambda error: faults.append(error.error))
        context.on(
            "console", lambda message: "Content Security" in message.text and faults.append(message.text)
        )
        contexts.append(context)
        return context.new_page()

    yield open_page
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture
def project(db):
    """An empty project on the toy scheme, which draws no audit."""
    project = create_project(name="toy", scheme=store_scheme(name="toy", tree=toy.TREE), level=3)
    set_policy(project=project, audit_share=0)
    return project


@pytest.fixture(scope="session")
def first_fit():
    return {}


@pytest.fixture
def trained(project, first_fit, monkeypatch):
    """The toy project, with a live model that learned from 140 firms in 2020."""
    from classifier import PaperDeepIA

    def fit_once(model, *cases, fit=PaperDeepIA.fit, **options):
        # Every test starts from the same seeded fit, so it is computed once.
        if not first_fit:
            first_fit.update(vars(fit(model, *cases, **options)))
        vars(model).update(first_fit)

    import_toy_firms(project, 140, "2020", coded=True)
    with monkeypatch.context() as patch:
        patch.setattr(PaperDeepIA, "fit", fit_once)
        train_quickly(project)
    return project


@pytest.fixture
def member(project):
    def make(name, role="coder", of=project):
        user = User.objects.create_user(name, password=PASSWORD)
        set_role(project=of, member=user, role=role)
        return user

    return make


@pytest.fixture
def coder(member):
    return member("coder")


@pytest.fixture
def supervisor(member):
    return member("supervisor", "supervisor")
