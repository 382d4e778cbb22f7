"""The counts behind the overview and the queue always equal a recount."""

import random
import threading
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import timedelta

import pytest
from django.core.management import call_command
from django.db import connection, transaction
from django.db.models import Count
from django.utils import timezone

from reviewer.coding.decisions import Answer, decide, undo
from reviewer.coding.models import Decision
from reviewer.core.errors import Refusal
from reviewer.dashboard.figures import dashboard
from reviewer.firms.models import FilingCount
from reviewer.lifecycle.periods import close_period
from reviewer.policy.changes import promote, set_policy
from reviewer.projects.models import Project
from reviewer.scoring import batches
from reviewer.scoring.models import Prediction
from reviewer.scoring.promotions import live_version
from tests.building import answer, batch_with_scores, code_audits, falling_scores, import_rows
from tests.recounting import kept, recounted

pytestmark = pytest.mark.both_databases

on_postgres = pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has one writer at a time")
CODES = ["A11", "A12", "B2"]


class Office:
    """Imports, batches, decisions and policies, in a seeded order."""

    def __init__(self, project, people, seed, monkeypatch):
        self.project, self.people, self.chance, self.year = project, people, random.Random(seed), 2021
        self.clock = Decision._meta.get_field("created_at")
        self.monkeypatch = monkeypatch
        set_policy(project=project, production_rate=80, audit_share=60, double_share=20)
        self.arrive(24)
        self.score()

    def steps(self):
        times = {self.decide: 28, self.undo: 6, self.policy: 5, self.arrive: 3, self.score: 3}
        times |= {self.gather: 2, self.new_version: 1, self.close: 1}
        for action in self.chance.sample(list(times), sum(times.values()), counts=times.values()):
            with suppress(Refusal):
                action()
            yield action.__name__

    def arrive(self, count=6):
        pick = self.chance.choice
        rows = [
            (f"n{firm}", "", str(self.year), pick(["wheat", "films"]), pick(["", "", "", "", "C"]))
            for firm in self.chance.sample(range(30), count)
        ]
        import_rows(self.project, rows)

    def gather(self):
        batches.open_batches(project=self.project, rescore=self.chance.random() < 0.5)

    def score(self):
        self.gather()
        for batch in batches.unranked(self.project):
            for filing in batch.filings.order_by("pk"):
                code, score = self.chance.choice(CODES), 1 - self.chance.random() ** 3
                Prediction.objects.create(
                    batch=batch,
                    filing=filing,
                    document_id=filing.document_id,
                    industry_id=self.project.scheme.industry_ids[code],
                    sector=code[0],
                    score=score,
                    sample_key=self.chance.random(),
                    suggestions=[[code, score]],
                    basis=self.chance.choices(["new", "chosen", "doubtful"], [8, 1, 1])[0],
                )
            batches.rank(batch)

    def decide(self):
        filings = self.project.filings.filter(firm__identifier__startswith="n").order_by("pk")
        waiting = list(filings.exclude(lane=""))
        filing = self.chance.choice(waiting if waiting and self.chance.random() < 0.8 else list(filings))
        outcome = self.chance.choices(["code", "uncodable", "refer", "skip"], [10, 1, 1, 1])[0]
        suggested = [filing.prediction.industry.code] if filing.prediction else []
        given = Answer(
            uuid.uuid4(),
            filing.pk,
            outcome,
            self.chance.choice(CODES + 2 * suggested),
            "too_vague",
            seen_assignment=filing.assignment_id,
        )
        ago = timedelta(days=self.chance.choice([0, 0, 9]))
        with self.monkeypatch.context() as patch:
            patch.setattr(self.clock, "get_default", lambda: timezone.now() - ago)
            decide(project=self.project, coder=self.chance.choice(self.people), answer=given, supervises=True)

    def undo(self):
        if latest := list(self.project.decisions.order_by("-pk")[:3]):
            target = self.chance.choice(latest)
            undo(project=self.project, coder=target.coder, key=uuid.uuid4(), target=target.key)
            self.project.filings.update(held_by=None, held_until=None)

    def policy(self):
        settings = {
            "production_rate": [0, 30, 90, 100, 100],
            "score_floor": [0, 0, 0.9],
            "always_review": [[], [], ["A1"], ["B"]],
            "audit_share": [20, 70],
        }
        names = self.chance.sample(list(settings), 2)
        set_policy(project=self.project, **{name: self.chance.choice(settings[name]) for name in names})

    def new_version(self):
        version = live_version(self.project)
        version.pk, version._state.adding = None, True
        version.number += 1
        version.fingerprint = str(version.number)
        version.save()
        promote(version=version, trusted=True)

    def close(self):
        close_period(period=self.project.periods.get(name=self.year))
        self.year += 1
        self.arrive(24)


def test_the_counts_equal_a_recount_after_every_step(trained, member, monkeypatch):
    work = Office(trained, [member(name) for name in "abc"], 0, monkeypatch)
    for number, action in enumerate(work.steps()):
        assert kept(trained) == recounted(trained), f"step {number}, {action}"


def test_closing_counts_the_blind_answer_that_it_lets_stand(trained, coder):
    set_policy(project=trained, production_rate=100, audit_share=100)
    batch = batch_with_scores(trained, falling_scores(3))
    answer(trained, coder, "n0000", "C")
    close_period(period=batch.period)
    assert dashboard(trained).confused == [("A11 Grain", "C Banking", 1)]
    assert kept(trained) == recounted(trained)


def test_a_new_barrier_leaves_a_closed_periods_audits_as_they_were(trained, coder):
    set_policy(project=trained, production_rate=100, audit_share=100)
    batch = batch_with_scores(trained, falling_scores(3))
    code_audits(trained, coder)
    close_period(period=batch.period)
    set_policy(project=trained, score_floor=0.6)
    assert dashboard(trained).audited == (3, 0)


def test_the_batch_and_the_overview_agree_on_what_was_audited_and_accepted(trained, coder, supervisor):
    set_policy(project=trained, production_rate=100, audit_share=100)
    batch = batch_with_scores(trained, falling_scores(3))
    answer(trained, coder, "n0000", outcome="refer")
    answer(trained, supervisor, "n0000", "C", supervises=True)
    answer(trained, coder, "n0001", "A11")
    answer(trained, supervisor, "n0001", "C", supervises=True)
    for rate, accepted in ((100, 3), (0, 0)):
        set_policy(project=trained, production_rate=rate)
        batch.refresh_from_db()
        assert batch.accepted == dashboard(trained).reached.accepted == accepted


def test_an_import_that_changes_a_text_and_gives_a_code_assigns_it_on_the_new_text(project):
    import_rows(project, [("a", "", "2021", "wheat", "")])
    import_rows(project, [("a", "", "2021", "films", "B2")])
    assert project.filings.get().assignment.document.text == "films"
    assert +dashboard(project).periods[0].counts == {"imported": 1}


def test_one_writer_leaves_one_row_for_a_count(trained, coder):
    batch_with_scores(trained, falling_scores(5))
    for firm in falling_scores(5):
        answer(trained, coder, firm, "C")
    rows = FilingCount.objects.values_list("status").annotate(Count("pk"))
    assert dict(rows) == {"imported": 1, "reviewed": 1}


@pytest.mark.django_db(transaction=True)
def test_the_migrations_count_an_existing_database(trained, coder, supervisor):
    # Above the scheme's leaves, so that answers have to be rolled up.
    Project.objects.update(level=2)
    set_policy(project=trained, production_rate=100, audit_share=100)
    scores = {
        "right": 0.9,
        "wrong": 0.9,
        "upheld": 0.9,
        "referred": 0.9,
        "undone": 0.9,
        "low": 0.2,
        "left": 0.9,
    }
    batch_with_scores(trained, scores | {"blank": None}, code="A1")
    batch_with_scores(trained, {"watched": 0.9}, code="B2")
    for firm, code in {"right": "A11", "wrong": "C", "upheld": "C", "low": "A1", "watched": "B2"}.items():
        answer(trained, coder, firm, code)
    answer(trained, coder, "referred", outcome="refer")
    undo(project=trained, coder=coder, key=uuid.uuid4(), target=answer(trained, coder, "undone", "C").key)
    answer(trained, supervisor, "wrong", "C", supervises=True)
    answer(trained, supervisor, "upheld", "A12", supervises=True)
    set_policy(project=trained, score_floor=0.5, always_review=["B"])
    before = kept(trained)
    assert (before["audited"], before["confused"]) == ((4, 2), {("A1 Crops", "C Banking"): 1})
    call_command("migrate", "firms", "0002_initial", verbosity=0)
    assert "firms_filingcount" not in connection.introspection.table_names()
    call_command("migrate", verbosity=0)
    assert kept(trained) == before == recounted(trained)


@pytest.mark.django_db(transaction=True)
@on_postgres
def test_the_counts_stay_true_while_coders_race_a_changing_policy(trained, member):
    set_policy(project=trained, audit_share=50)
    batch = batch_with_scores(trained, falling_scores(200))
    filings = list(batch.filings.order_by("pk").values_list("pk", flat=True))

    def code(coder, own):
        for filing in own:
            given = Answer(uuid.uuid4(), filing, "code", CODES[filing % 3])
            decide(project=trained, coder=coder, answer=given)
        connection.close()

    with ThreadPoolExecutor(4) as pool:
        work = [pool.submit(code, member(f"coder{n}"), filings[n::12]) for n in range(4)]
        for rate in [90, 10] * 3:
            set_policy(project=Project.objects.get(), production_rate=rate)
        for each in work:
            each.result()
    assert kept(trained) == recounted(trained)


@pytest.fixture
def unsaved_answer(trained, coder, transactional_db):
    """Answers a firm in another connection, and holds that transaction open for a while or until told."""
    made, finish = threading.Event(), threading.Event()

    def hold(firm, seconds):
        with transaction.atomic():
            answer(trained, coder, firm, "A11")
            made.set()
            told = finish.wait(seconds)
        connection.close()
        return told

    with ThreadPoolExecutor(1) as pool:

        def start(firm, seconds):
            held = pool.submit(hold, firm, seconds)
            assert made.wait(30)
            return lambda: finish.set() or held.result()

        yield start


@on_postgres
def test_a_coder_does_not_wait_for_another_who_changes_the_same_count(trained, member, unsaved_answer):
    set_policy(project=trained, production_rate=100, audit_share=100)
    batch_with_scores(trained, falling_scores(3))
    finish = unsaved_answer("n0000", 30)
    answer(trained, member("other"), "n0001", "A11")
    assert finish()
    assert kept(trained) == recounted(trained)


@on_postgres
def test_an_audit_answer_on_its_way_is_counted_under_the_new_cutoff(trained, coder, unsaved_answer):
    set_policy(project=trained, production_rate=100, audit_share=100)
    batch_with_scores(trained, falling_scores(1))
    # Held, so that the rate change has no cause of its own to wait for the row.
    trained.filings.update(held_by=coder, held_until=timezone.now() + timedelta(minutes=5))
    finish = unsaved_answer("n0000", 1)
    set_policy(project=trained, production_rate=0)
    finish()
    assert dashboard(trained).audited == (0, 0)
