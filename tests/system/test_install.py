"""The package, installed outside the checkout."""

import re
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path
from zipfile import ZipFile

import pytest
from playwright.sync_api import expect

from benchmarks.installation import Installation
from tests.pages import on_screen, sign_in

CHECKOUT = Path(__file__).resolve().parents[2]


pytestmark = pytest.mark.install


def wheel(source, folder):
    subprocess.run(
        [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", folder, source], check=True
    )
    return next(folder.glob("*.whl"))


def test_a_package_built_from_git_has_every_file_that_it_runs_on(tmp_path):
    command = ["git", "ls-tree", "-r", "--name-only", "HEAD", "classifier", "reviewer", "templates", "static"]
    names = subprocess.check_output(command, cwd=CHECKOUT, text=True).splitlines()
    wanted = {re.sub("^(templates|static)/", r"reviewer/\g<0>", name) for name in names}
    with ZipFile(wheel(f"git+{CHECKOUT.as_uri()}", tmp_path)) as package:
        assert {name for name in package.namelist() if ".dist-info/" not in name} == wanted


@pytest.mark.browser
def test_the_demo_runs_with_its_styles_and_templates(tmp_path, new_page):
    environment = tmp_path / "environment"
    venv.create(environment)
    # Borrow the dependencies, which would take minutes to install again.
    (next(environment.glob("lib/*/site-packages")) / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    subprocess.run(
        [environment / "bin" / "python", "-m", "pip", "install", "-q", wheel(CHECKOUT, tmp_path)], check=True
    )
    with Installation(tmp_path, [environment / "bin" / "deepia"]) as deepia:
        started = deepia.start("demo", "--port", 0, until=r"(http://\S+)/ .*demo-coder +password: (\S+)\n")
        page, failed = new_page(), []
        page.on("response", lambda response: response.status >= 400 and failed.append(response.url))
        on_screen(sign_in(page, started[1], "demo-coder", started[2]))
        expect(page.locator(".card")).to_have_css("display", "grid")
        expect(page.locator("#day")).to_have_text(re.compile(r"· [1-9]\d+ waiting"))
        assert not failed
