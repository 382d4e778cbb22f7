"""The package, installed outside the checkout."""

import re
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from playwright.sync_api import expect

from benchmarks.installation import Installation
from tests.pages import on_screen, sign_in

CHECKOUT = Path(__file__).resolve().parents[2]


def wheel(folder):
    subprocess.run(
        [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", folder, CHECKOUT], check=True
    )
    return next(folder.glob("*.whl"))


def git_url(folder):
    return f"git+{CHECKOUT.as_uri()}"


@pytest.mark.install
@pytest.mark.browser
@pytest.mark.parametrize("source", [wheel, pytest.param(git_url, marks=pytest.mark.thorough)])
def test_the_demo_runs_with_its_styles_and_templates(source, tmp_path, new_page):
    environment = tmp_path / "environment"
    venv.create(environment)
    # Borrow the dependencies, which would take minutes to install again.
    (next(environment.glob("lib/*/site-packages")) / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    subprocess.run(
        [environment / "bin" / "python", "-m", "pip", "install", "-q", source(tmp_path)], check=True
    )
    with Installation(tmp_path, [environment / "bin" / "deepia"]) as deepia:
        started = deepia.start("demo", "--port", 0, until=r"(http://\S+)/ .*demo-coder +password: (\S+)\n")
        page, failed = new_page(), []
        page.on("response", lambda response: response.status >= 400 and failed.append(response.url))
        on_screen(sign_in(page, started[1], "demo-coder", started[2]))
        expect(page.locator(".card")).to_have_css("display", "grid")
        expect(page.locator("#day")).to_have_text(re.compile(r"· [1-9]\d+ waiting"))
        assert not failed
