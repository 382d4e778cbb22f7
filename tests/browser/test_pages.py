"""What holds for every page: it is accessible, fits its screen, and shows markup as text."""

from dataclasses import replace

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.core.files.uploadedfile import SimpleUploadedFile
from playwright.sync_api import expect

from classifier import IndustryTree
from reviewer.accounts.models import User
from reviewer.core.storage import store_upload
from reviewer.jobs.services import run_job_here
from reviewer.lifecycle.periods import close_period
from reviewer.policy.changes import set_policy
from reviewer.projects.services import create_project
from reviewer.schemes.services import store_scheme
from reviewer.scoring.training import train
from tests import toy
from tests.building import THOROUGH, answer, classify, filing_of, import_rows, toy_rows
from tests.pages import on_screen, sign_in

pytestmark = pytest.mark.browser

MARKUP = """<img src=x onerror="alert(1)"><script>alert(2)</script><blink>"""
SCREENS = {"desktop": (1280, 800), "tablet": (768, 1024)}
WCAG = {"runOnly": {"type": "tag", "values": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"]}}
# The rules that a theme or a screen's size can break.
LOOKS = {"runOnly": ["color-contrast", "link-in-text-block", "scrollable-region-focusable"]}


@pytest.fixture
def marked_up(live_server, member):
    """A project with markup in every text that comes from outside."""
    industries = [
        replace(
            each,
            title=each.title + MARKUP,
            definition=each.definition + MARKUP,
            examples=(MARKUP,),
            index_entries=(*each.index_entries, f"wheat {MARKUP}"),
            exclusions=(f"{MARKUP} is in A12.",),
        )
        for each in toy.TREE
    ]
    project = create_project(
        name="<blink>", scheme=store_scheme(name="<blink>", tree=IndustryTree(industries)), level=3
    )
    rows = [
        (firm, MARKUP, period, text + MARKUP, code)
        for firm, _, period, text, code in toy_rows(35, "2020", coded=True)
    ]
    new = [(f"n{n}", MARKUP, "2021", f"wheat {MARKUP} barley. Since then, films.", "") for n in range(3)]
    import_rows(project, rows + new + [(f"n{n}", MARKUP, "2020", f"Once, {MARKUP}.", "") for n in range(3)])
    close_period(period=project.periods.first())
    train(project=project)
    set_policy(project=project, production_rate=0, audit_share=0)
    classify(project)
    other = member("other", of=project)
    answer(project, other, "n0", outcome="skip", note=MARKUP)
    answer(project, member("supervisor", "supervisor", of=project), "n2", "C", note=MARKUP)
    options = {"uploads": {}, "level": 3, "methods": ["tfidf-svm"], "runs": 1, "folds": 2}
    run_job_here("evaluate", project_id=project.pk, **options)
    User.objects.filter(username="supervisor").update(is_superuser=True)
    return project


def tour(page, address, project):
    """Show each page and each state of the workbench, yielding its name."""
    base = f"{address}/projects/{project.pk}"
    page.goto(f"{address}/sign-in/")
    yield "sign-in"
    sign_in(page, address, "supervisor")
    page.goto(f"{base}/queue/?order=oldest")
    on_screen(page)
    page.get_by_text("Since 2020").click()
    yield "workbench"
    page.keyboard.type("/wheat")
    expect(page.get_by_role("option").filter(has_text="Grain").first).to_be_visible()
    yield "search"
    for key, dialog in (("t", "tree"), ("x", "uncodable"), ("?", "keys")):
        page.keyboard.press("Escape")
        page.keyboard.press(key)
        expect(page.locator(f"#{dialog}")).to_be_visible()
        yield dialog
    page.goto(f"{base}/queue/?lane=supervisors")
    expect(page.get_by_role("heading", name="All done")).to_be_visible()
    yield "empty queue"
    page.goto(f"{base}/describe/")
    page.get_by_label("What does the firm do?").fill(f"wheat {MARKUP}")
    expect(page.locator("#described .detail").first).to_be_visible()
    yield "describe"
    upload = store_upload(
        str(project.pk),
        [SimpleUploadedFile("<blink>.csv", f"id,year,text,{MARKUP}\n1,2021,<blink>,".encode())],
    )
    paths = [
        "decisions/",
        "firms/",
        f"firms/{filing_of(project, 'n2').firm_id}/",
        "scheme/?code=A11&q=wheat",
    ]
    paths += [
        f"supervise/{each}"
        for each in (
            "",
            "policy/",
            "likely-errors/",
            "models/",
            "industries/?code=A11",
            "evaluations/",
            f"evaluations/{project.jobs.get(kind='evaluate').pk}/",
            "index/?code=A11&q=wheat",
            "second-opinion/",
            "people/",
            "data/",
            f"data/{upload}/",
            "log/",
            f"periods/{project.periods.last().pk}/",
        )
    ]
    for url in [
        *(f"{base}/{path}" for path in paths),
        f"{address}/projects/",
        f"{address}/password/",
        f"{address}/schemes/",
        f"{address}/schemes/{project.scheme_id}/new-project/",
    ]:
        assert page.goto(url).ok
        yield url


@pytest.mark.parametrize(
    ("screen", "theme", "rules"),
    [("desktop", "light", WCAG), ("tablet", "dark", WCAG if THOROUGH else LOOKS)],
)
def test_every_page_is_accessible_and_fits(marked_up, live_server, new_page, screen, theme, rules):
    width, height = SCREENS[screen]
    page = new_page(viewport={"width": width, "height": height}, color_scheme=theme)
    faults = {}
    for name in tour(page, live_server.url, marked_up):
        violations = Axe().run(page, options=rules | {"resultTypes": ["violations"]}).response["violations"]
        faults[name] = [(each["id"], each["nodes"][0]["html"]) for each in violations]
        if page.evaluate("document.documentElement.scrollWidth") > width:
            faults[name].append("wider than the screen")
    assert {name: found for name, found in faults.items() if found} == {}


def test_markup_shows_as_text(marked_up, live_server, new_page):
    # With the content policy off, escaping alone has to do it.
    page, alerts = new_page(bypass_csp=True), []
    page.on("dialog", lambda dialog: (alerts.append(dialog.message), dialog.dismiss()))
    for name in tour(page, live_server.url, marked_up):
        assert page.locator("blink, img[src=x], main script:not([type='application/json'])").count() == 0, (
            name
        )
        if name == "workbench":
            expect(page.locator(".prose")).to_have_text(f"wheat {MARKUP} barley. Since then, films.")
            expect(page.locator(".prose mark").first).to_be_attached()
            expect(page.locator(".card q")).to_have_text(MARKUP)
    assert not alerts
