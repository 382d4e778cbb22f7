"""Leases and decisions: never lost, never doubled."""

import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import connection
from django.utils import timezone

from reviewer.coding import queue
from reviewer.coding.decisions import Answer, coded_today, decide, undo
from reviewer.coding.models import Decision
from reviewer.coding.queue import Queue
from reviewer.core.errors import Refusal
from reviewer.firms.models import Assignment, Filing
from reviewer.lifecycle.periods import close_period
from reviewer.policy.changes import set_policy
from tests.building import (
    THOROUGH,
    answer,
    batch_with_scores,
    falling_scores,
    filing_of,
    firms_with,
    import_rows,
)

pytestmark = pytest.mark.both_databases


@pytest.fixture
def queued(trained):
    set_policy(project=trained, production_rate=Decimal(0))
    batch_with_scores(trained, {"a": 0.2, "b": 0.9, "c": 0.5})
    return trained


def claimed(view, **options):
    filing = view.claim(**options)
    return filing and Filing.objects.get(pk=filing).firm.identifier


def expire_leases():
    Filing.objects.exclude(held_by=None).update(held_until=timezone.now() - timedelta(seconds=1))


def take_back(project, decision):
    return undo(project=project, coder=decision.coder, key=uuid.uuid4(), target=decision.key)


@pytest.mark.parametrize(
    ("order", "first"), [("surest", "b"), ("hardest", "a"), ("oldest", "a"), ("newest", "c")]
)
def test_the_queue_has_each_order(queued, coder, order, first):
    assert claimed(Queue(queued, coder, order)) == first


def test_a_specialist_gets_their_sector_and_hears_of_the_others(queued, coder):
    batch_with_scores(queued, {"bank": 0.1}, code="C")
    view = Queue(queued, coder, sector="C")
    assert claimed(view) == "bank"
    answer(queued, coder, "bank", "C")
    assert (view.claim(), view.why_empty().elsewhere) == (None, 3)


def test_a_firm_is_leased_to_one_coder_until_the_lease_expires(queued, coder, member):
    mine, theirs = Queue(queued, coder), Queue(queued, member("other"))
    assert [claimed(mine), claimed(mine), claimed(theirs)] == ["b", "b", "c"]
    expire_leases()
    assert claimed(theirs) == "b"
    assert not queue.take(filing_of(queued, "b").pk, coder=coder)


def test_an_empty_queue_says_who_has_the_rest_and_until_when(queued, coder, member):
    other = member("other")
    for firm in "ab":
        queue.take(filing_of(queued, firm).pk, coder=other)
    answer(queued, coder, "c", outcome="skip")
    view = Queue(queued, coder)
    assert (view.claim(), view.why_empty()) == (None, (2, filing_of(queued, "a").held_until, 1, 0, 0))
    view.forget_passes()
    assert claimed(view) == "c"


def test_closing_one_tab_keeps_the_lease_that_another_took_over(queued, coder):
    first, second = uuid.uuid4(), uuid.uuid4()
    for page in (first, second):
        Queue(queued, coder).claim(page=page)
    queue.release(coder=coder, page=first)
    assert filing_of(queued, "b").held_by == coder
    queue.release(coder=coder, page=second)
    assert filing_of(queued, "b").held_by is None


def test_an_assignment_says_who_from_which_text_and_with_which_suggestions(queued, coder):
    before = filing_of(queued, "b")
    import_rows(queued, [("b", "", "2021", "replaced while on the screen", "")])
    seen = {"seen_prediction": before.prediction_id, "seen_document": before.document_id}
    assignment = answer(queued, coder, "b", "C", **seen).assignment
    assert (assignment.user, assignment.document.text) == (coder, "wheat fields")
    assert (assignment.prediction.suggestions, assignment.prediction.batch.model_version.number) == (
        [["A11", 0.9]],
        1,
    )


def test_sending_an_answer_twice_stores_it_once(queued, coder):
    key = uuid.uuid4()
    assert answer(queued, coder, "b", "C", key=key) == answer(queued, coder, "b", "C", key=key)
    assert filing_of(queued, "b").assignments.count() == 1


def test_an_answer_after_the_lease_expired_counts_if_nobody_took_the_firm(queued, coder):
    Queue(queued, coder).claim()
    expire_leases()
    set_policy(project=queued, production_rate=Decimal(100))
    assert filing_of(queued, "b").status == "auto_accepted"
    answer(queued, coder, "b", "C", seen_assignment=None)
    assert filing_of(queued, "b").assignment.industry.code == "C"


def test_a_late_answer_is_kept_but_does_not_overwrite(queued, coder, member):
    other = member("other")
    Queue(queued, other).claim()
    assert answer(queued, coder, "b", "C").obstacle == "other has this firm open now."
    answer(queued, other, "b", "B2")
    assert (
        "other had settled this firm as B2" in answer(queued, coder, "b", "C", seen_assignment=None).obstacle
    )
    filing = filing_of(queued, "b")
    assert (filing.assignment.industry.code, filing.decisions.count()) == ("B2", 3)


def test_only_its_author_or_a_supervisor_amends_a_decision(queued, coder, member, supervisor):
    first = answer(queued, coder, "b", "C")
    assert "Only a supervisor" in answer(queued, member("other"), "b", "B2").obstacle
    assert answer(queued, coder, "b", "B2").assignment.supersedes == first.assignment
    assert not answer(queued, supervisor, "b", "A12", supervises=True).obstacle


def test_a_referred_firm_goes_to_the_supervisors_queue(queued, coder, supervisor):
    answer(queued, coder, "b", outcome="refer", note="two businesses")
    assert [claimed(Queue(queued, coder)), claimed(Queue(queued, supervisor, lane="supervisors"))] == [
        "c",
        "b",
    ]
    assert answer(queued, supervisor, "b", "C", supervises=True).assignment.source == "adjudicator"


def test_a_closed_period_keeps_an_answer_without_applying_it(queued, coder):
    decision = answer(queued, coder, "a", "C")
    close_period(period=queued.periods.last())
    assert answer(queued, coder, "b", "C").obstacle == "Period 2021 is closed."
    with pytest.raises(Refusal, match="closed"):
        take_back(queued, decision)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [({"code": "Z"}, "not a toy code"), ({"code": "A1"}, "too broad"), ({"outcome": "uncodable"}, "Say why")],
)
def test_a_bad_answer_is_refused(queued, coder, fields, cause):
    with pytest.raises(Refusal, match=cause):
        answer(queued, coder, "b", **fields)


@pytest.mark.parametrize(
    "fields",
    [
        {"code": "C"},
        {"outcome": "skip"},
        {"outcome": "refer"},
        {"outcome": "uncodable", "reason": "too_vague"},
    ],
)
def test_undo_gives_the_firm_back_to_its_coder(queued, coder, fields):
    decision = answer(queued, coder, "a", **fields)
    take_back(queued, decision)
    assert (claimed(Queue(queued, coder)), filing_of(queued, "a").status) == ("a", "queued")
    assert (Decision.objects.count(), coded_today(queued, coder)) == (2, 0)
    with pytest.raises(Refusal, match="nothing to undo"):
        take_back(queued, decision)


def test_undoing_an_amendment_restores_the_code_before_it(queued, coder):
    first, second = answer(queued, coder, "a", "C"), answer(queued, coder, "a", "B2")
    with pytest.raises(Refusal, match="decided again"):
        take_back(queued, first)
    take_back(queued, second)
    assert filing_of(queued, "a").assignment == first.assignment


@pytest.mark.django_db(transaction=True)
def test_concurrent_coders_drain_the_queue_with_each_firm_handed_out_once(trained, member):
    set_policy(project=trained, production_rate=Decimal(0))
    people, firms = 16 if connection.vendor == "postgresql" else 4, 2000 if THOROUGH else 200
    batch_with_scores(trained, falling_scores(firms))
    coders = [member(f"coder{n}") for n in range(people)]

    def drain(coder):
        handed, view = [], Queue(trained, coder)
        while filing := view.claim():
            handed.append(filing)
            decide(project=trained, coder=coder, answer=Answer(uuid.uuid4(), filing, "code", "C"))
        connection.close()
        return handed

    with ThreadPoolExecutor(len(coders)) as pool:
        handed = [filing for each in pool.map(drain, coders) for filing in each]
    assert len(handed) == len(set(handed)) == len(firms_with(trained, "reviewed")) == firms
    assert Assignment.objects.filter(source="coder").count() == Decision.objects.count() == firms


@pytest.mark.django_db(transaction=True)
def test_a_rate_that_keeps_changing_loses_no_decision(trained, member):
    batch_with_scores(trained, falling_scores(300))

    def code(coder):
        decided, view = [], Queue(trained, coder)
        for _ in range(40):
            if filing := view.claim():
                assert Filing.objects.get(pk=filing).status == "queued"
                decided.append(
                    decide(project=trained, coder=coder, answer=Answer(uuid.uuid4(), filing, "code", "C"))
                )
        connection.close()
        return decided

    with ThreadPoolExecutor(3) as pool:
        work = [pool.submit(code, member(f"coder{n}")) for n in range(3)]
        for rate in [90, 10] * 10:
            set_policy(project=trained, production_rate=Decimal(rate))
        decided = [decision for each in work for decision in each.result()]
    current = trained.filings.filter(status="reviewed").values_list("assignment", flat=True)
    assert decided
    assert sorted(current) == sorted(decision.assignment_id for decision in decided)
