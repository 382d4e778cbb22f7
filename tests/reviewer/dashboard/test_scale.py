"""What a page or a rate change asks of the database does not grow with the project."""

import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from reviewer.coding.queue import ORDERINGS, Order, Queue
from reviewer.dashboard.figures import dashboard
from reviewer.firms import listing
from reviewer.firms.listing import list_firms
from reviewer.firms.models import Filing, Firm
from reviewer.lifecycle.periods import close_period
from reviewer.policy.changes import set_policy
from reviewer.projects.services import create_project
from reviewer.quality.audits import latest_accepted_audits
from tests.building import answer, batch_with_scores, code_audits, falling_scores

pytestmark = pytest.mark.both_databases

PAGES = [
    "queue/",
    "supervise/",
    "supervise/policy/",
    "firms/",
    "firms/?after=f0100",
    "firms/?status=queued&period=2021",
    "firms/?code=A",
    "firms/?q=firm",
]


def statements(action):
    with CaptureQueriesContext(connection) as queries:
        action()
    return [each["sql"] for each in queries]


def test_pages_and_a_rate_change_take_as_many_statements_at_any_size(trained, coder, supervisor, client):
    client.force_login(supervisor)

    def load(page):
        assert client.get(f"/projects/{trained.pk}/{page}").status_code == 200

    counts = []
    for period, size in (("2021", 200), ("2022", 400)):
        set_policy(project=trained, production_rate=60, audit_share=8)
        batch = batch_with_scores(trained, falling_scores(size, period), period)
        code_audits(trained, coder, wrong=lambda filing: filing.pk % 2)
        counts.append({page: len(statements(lambda page=page: load(page))) for page in PAGES})
        counts[-1]["rate"] = len(statements(lambda: set_policy(project=trained, production_rate=30)))
        close_period(period=batch.period)
    assert counts[0] == counts[1]


def test_the_overview_and_the_queues_length_read_no_table_that_grows_with_the_firms(trained, coder):
    batch_with_scores(trained, falling_scores(5))
    read = " ".join(statements(lambda: (dashboard(trained), Queue(trained, coder, sector="A").length)))
    tables = set(re.findall(r'(?:FROM|JOIN) "(\w+)"', read))
    assert "firms_filingcount" in tables
    assert not tables & {"firms_filing", "firms_assignment", "scoring_prediction", "coding_decision"}


def test_the_watch_reads_only_the_latest_audits(trained, coder):
    set_policy(project=trained, production_rate=100, audit_share=100)
    batch_with_scores(trained, falling_scores(3))
    answers = [answer(trained, coder, firm, "A11") for firm in falling_scores(3)]
    assert [each.score for each in latest_accepted_audits(trained, count=2, since=None)] == [0.25, 0.5]
    assert len(latest_accepted_audits(trained, count=2, since=answers[1].created_at)) == 1


def test_paging_gives_each_firm_once(trained):
    found, after = [], ""
    while not found or after:
        firms, after = list_firms(project=trained, hidden=Filing.objects.none(), after=after, size=70)
        found.append([firm.identifier for firm in firms])
    assert found == [[f"f{number:04}" for number in range(start, start + 70)] for start in (0, 70)]


def test_a_common_code_lists_the_firms_that_a_rare_one_would(trained, monkeypatch):
    def listed():
        return list_firms(project=trained, hidden=Filing.objects.none(), code="B1", period="2020")

    rare = listed()
    monkeypatch.setattr(listing, "RARE", 5)
    assert (len(rare.firms), listed()) == (40, rare)


@pytest.mark.parametrize("status", ["", "imported"])
def test_a_search_within_a_filter_finds_the_same_firms_however_far_it_walks(trained, monkeypatch, status):
    coded = trained.filings.filter(given_industry__code__startswith="B1").values_list("identifier", flat=True)
    expected = sorted(each for each in coded if "f00" in each)
    assert 7 < len(expected) < len(coded)
    filters = {"q": "f00", "code": "B1", "status": status}
    for near, among_few in ((0, 0), (60, 0), (139, 0), (1000, 3), (1000, 20)):
        monkeypatch.setattr(listing, "NEAR", near)
        monkeypatch.setattr(listing, "NEAR_AMONG_FEW", among_few)
        found, after = [], ""
        while not found or after:
            firms, after = list_firms(
                project=trained, hidden=Filing.objects.none(), after=after, size=7, **filters
            )
            assert firms
            found += [firm.identifier for firm in firms]
        assert found == expected


def test_a_search_within_a_status_keeps_to_its_project(trained):
    other = create_project(name="other", scheme=trained.scheme, level=trained.level)
    Firm.objects.create(project=other, identifier="f0001")
    filters = {"hidden": Filing.objects.none(), "q": "f0001", "status": "imported"}
    assert [len(list_firms(project=each, **filters).firms) for each in (trained, other)] == [1, 0]
    # Another project's filings would never be shown, but would give a page to follow.
    Firm.objects.create(project=other, identifier="f0002")
    assert list_firms(project=other, size=1, **filters | {"q": "f000"}) == ([], "")


@pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL reads a small table whole")
@pytest.mark.parametrize("sector", ["", "A"])
@pytest.mark.parametrize("order", Order.values)
def test_the_next_firm_comes_from_an_index_with_no_sorting(project, coder, order, sector):
    plan = Queue(project, coder, sector=sector).waiting.order_by(*ORDERINGS[order])[:1].explain()
    assert "queue_by" in plan
    assert "TEMP B-TREE" not in plan
