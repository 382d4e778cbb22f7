"""Blind audits, double coding and adjudication."""

import re
import uuid

import pytest
from django.utils import timezone
from sklearn.metrics import cohen_kappa_score

from reviewer.coding.blindness import UNDO_WINDOW
from reviewer.coding.decisions import undo
from reviewer.coding.queue import Queue, take
from reviewer.core.errors import Refusal
from reviewer.lifecycle.periods import close_period, unfinished
from reviewer.policy.changes import set_policy
from reviewer.quality.agreement import agreement_by_level, coder_records, confused_pairs, kappa
from reviewer.quality.audits import accepted_tally, audit_sample, audits_of
from tests.building import answer, batch_with_scores, code_audits, falling_scores, filing_of, firms_with
from tests.reviewer.api.calling import Caller, error_of
from tests.reviewer.api.rows import undone


def waiting(project, **conditions):
    return list(
        project.filings.filter(lane="coders", **conditions)
        .order_by("pk")
        .values_list("firm__identifier", flat=True)
    )


@pytest.fixture
def audited(trained):
    """The id of an auto-accepted firm that is drawn for audit."""
    set_policy(project=trained, audit_share=10)
    batch_with_scores(trained, falling_scores(200), code="B12")
    return waiting(trained, status="auto_accepted")[0]


@pytest.fixture
def doubled(trained):
    set_policy(project=trained, production_rate=0, double_share=100)
    batch_with_scores(trained, {"a": 0.5, "b": 0.4, "c": 0.3})
    return trained


def test_the_set_share_is_drawn_whatever_the_score_and_stays_auto_accepted(trained):
    set_policy(project=trained, audit_share=10)
    batch_with_scores(trained, falling_scores(2000))
    drawn = waiting(trained, blind=1)
    assert len(firms_with(trained, "auto_accepted")) == 1200
    assert 95 <= len(waiting(trained, status="auto_accepted")) <= 145
    assert 0.4 < sum(firm < "n1000" for firm in drawn) / len(drawn) < 0.6
    set_policy(project=trained, production_rate=20)
    assert waiting(trained, blind=1) == drawn
    set_policy(project=trained, audit_share=0)
    assert waiting(trained) == firms_with(trained, "queued")
    assert filing_of(trained, drawn[0]).score == filing_of(trained, drawn[0]).prediction.score


@pytest.mark.parametrize("role", ["coder", "supervisor"])
def test_no_page_or_request_gives_away_the_models_answer(trained, audited, member, client, role):
    user, filing, base = member("someone", role), filing_of(trained, audited), f"/projects/{trained.pk}"
    client.force_login(user)
    card = client.post(f"{base}/queue/next/", {"filing": filing.pk}).text
    assert "Code this firm blind" in card
    pages = [
        card,
        client.get(f"{base}/firms/{filing.firm_id}/").text,
        client.get(f"{base}/firms/", {"q": audited}).text,
    ]
    for page in pages:
        assert re.findall(r"\bB12\b|Hosting|<mark|<progress|tag auto_accepted", page) == []
    for path, query in (("tree", {}), ("option", {"code": "B12"})):
        assert "%" not in client.get(f"{base}/queue/{path}/", {"filing": filing.pk, **query}).text
    for query in ({"code": "B12"}, {"status": "auto_accepted"}):
        assert not client.get(f"{base}/firms/", {"q": audited, **query}).context["firms"]
    assert "coding blind" in client.post(f"{base}/describe/", {"text": filing.document.text}).text
    assert not Queue(trained, user, sector="B").waiting.filter(pk=filing.pk).exists()


@pytest.mark.parametrize("role", ["coder", "supervisor"])
def test_no_endpoint_gives_away_the_models_answer(trained, audited, member, role):
    caller, filing = Caller(member("someone", role)), filing_of(trained, audited)
    card = caller.post("queue/lease/", filing=str(filing.pk))["card"]
    assert (card["blind"], card["text"], card["seen"]["assignment"]) == (True, filing.document.text, None)
    for shown in (card, caller.get(f"firms/{audited}/"), caller.get("firms/", q=audited)):
        assert re.findall(r"\bB12\b|Hosting|score|auto_accepted", str(shown)) == []
    assert {each["score"] for each in caller.get(f"filings/{filing.pk}/tree/")["results"]} == {None}
    for query in ({"code": "B12"}, {"status": "auto_accepted"}):
        assert caller.every("firms/", q=audited, **query) == []
    assert "coding blind" in error_of(caller.send("POST", "classify/", {"text": card["text"]}))[2]
    both = {"text": f"{card['name']} {card['text']}"}
    assert "coding blind" in error_of(caller.send("POST", "classify/", both))[2]
    assert (
        "coding blind" in error_of(caller.send("POST", "classify/", {"text": "?!", "name": card["name"]}))[2]
    )


def test_a_blind_decision_reads_the_same_in_the_api_whether_or_not_the_model_agreed(trained, audited, coder):
    caller, filing, told = Caller(coder), filing_of(trained, audited), []
    for code in ("B12", "C"):
        decision = caller.post("decisions/", filing=str(filing.pk), code=code)
        shown = [decision, caller.every("decisions/")[0], caller.get(f"firms/{audited}/")]
        shown.append(error_of(caller.send("POST", "classify/", {"text": filing.document.text})))
        caller.post(f"decisions/{decision['id']}/undo/")
        told.append(re.sub(r"'(id|code|created_at)': '[^']*'", "", str(shown)))
    assert told[0] == told[1]


def test_the_api_hides_a_first_answer_from_the_second_coder_even_in_the_export(doubled, coder, supervisor):
    answer(doubled, coder, "a", "B2", note="surely films")
    caller, filing = Caller(supervisor), str(filing_of(doubled, "a").pk)

    def seen():
        shown = [caller.post("queue/lease/", filing=filing), caller.get("firms/a/"), caller.every("log/")]
        return f"{shown} {caller.every('log/', q='B2')} {caller.download('export/', period='2021')}"

    assert re.findall(r"surely films|\bB2\b", seen()) == []
    caller.post("decisions/", filing=filing, code="C")
    assert set(re.findall(r"surely films|\bB2\b", seen())) == {"surely films", "B2"}


def test_only_supervisors_export_and_the_api_shows_them_no_more_than_the_page(
    trained, audited, coder, supervisor, client
):
    client.force_login(supervisor)
    assert Caller(coder).send("GET", "export/").status_code == 403
    assert (
        Caller(supervisor).download("export/")
        == client.get(f"/projects/{trained.pk}/supervise/export/").getvalue()
    )


def test_an_agreeing_audit_settles_the_firm_and_counts_as_right(trained, audited, coder):
    decision = answer(trained, coder, audited, "B12")
    assert (filing_of(trained, audited).status, decision.assignment.prediction) == ("reviewed", None)
    assert accepted_tally(audits_of(trained)) == (1, 0)
    set_policy(project=trained)
    assert trained.batches.get().rate_reached == 0.6


@pytest.mark.both_databases
def test_a_disagreement_counts_against_the_model_until_it_is_adjudicated(trained, audited, coder, supervisor):
    answer(trained, coder, audited, "C")
    set_policy(project=trained, production_rate=90)
    assert (filing_of(trained, audited).lane, accepted_tally(audits_of(trained))) == ("supervisors", (1, 1))
    answer(trained, supervisor, audited, "B12", supervises=True)
    assert accepted_tally(audits_of(trained)) == (1, 0)
    assert [(each.name, each.adjudicated) for each in coder_records(trained)] == [
        ("coder", (1, 1)),
        ("supervisor", (0, 0)),
    ]


@pytest.mark.parametrize("code", ["B12", "C"])
def test_undoing_an_audit_makes_it_blind_and_open_again(trained, audited, coder, code):
    decision = answer(trained, coder, audited, code)
    undo(project=trained, coder=coder, key=uuid.uuid4(), target=decision.key)
    filing = filing_of(trained, audited)
    assert (filing.status, filing.lane, filing.blind, filing.blind_answers) == (
        "auto_accepted",
        "coders",
        1,
        0,
    )
    assert audits_of(trained) == []


def test_a_blind_answer_can_be_undone_or_compared_with_the_model_but_never_both(
    trained, audited, coder, client, monkeypatch
):
    decision = answer(trained, coder, audited, "B12")
    client.force_login(coder)
    page = f"/projects/{trained.pk}/firms/{decision.filing.firm_id}/"
    assert "Scored in batch" not in client.get(page).text
    pasted = client.post(f"/projects/{trained.pk}/describe/", {"text": decision.filing.document.text})
    assert "coding blind" in pasted.text
    later = timezone.now() + UNDO_WINDOW
    monkeypatch.setattr(timezone, "now", lambda: later)
    assert "Scored in batch" in client.get(page).text
    with pytest.raises(Refusal, match="too late to undo"):
        undo(project=trained, coder=coder, key=uuid.uuid4(), target=decision.key)


def test_while_a_blind_answer_can_be_undone_nothing_says_whether_the_model_agreed(
    trained, audited, coder, client
):
    client.force_login(coder)
    caller, filing = Caller(coder), str(filing_of(trained, audited).pk)

    def seen_after(code):
        with undone():
            answer(trained, coder, audited, code)
            return (
                "Amend" in client.get(f"/projects/{trained.pk}/decisions/").text,
                caller.post("queue/lease/", filing=filing),
                caller.post("decisions/", filing=filing, code="A11")["obstacle"],
            )

    assert seen_after("B12") == seen_after("C")


def test_firms_coded_in_plain_view_before_the_draw_do_not_skew_the_sample(trained, coder):
    set_policy(project=trained, audit_share=10)
    batch_with_scores(trained, falling_scores(300))
    code_audits(trained, coder)
    first = len(audit_sample(trained, trained.batches.all()))
    for firm in waiting(trained):
        answer(trained, coder, firm, "C")
    set_policy(project=trained, audit_share=50)
    code_audits(trained, coder)
    sample = audit_sample(trained, trained.batches.all())
    assert sample.above(0.45).firms > 60
    # Over the whole batch, the new audits would all be high scorers.
    assert first <= sample.above(0).firms < first + 8


def test_two_coders_who_agree_settle_a_firm_and_neither_gets_it_twice(doubled, coder, member):
    answer(doubled, coder, "a", "C")
    view = Queue(doubled, coder)
    view.forget_passes()
    assert (filing_of(doubled, "a").status, view.why_empty().answered) == ("queued", 1)
    assert "awaits a second coder" in answer(doubled, coder, "a", "C").obstacle
    set_policy(project=doubled, production_rate=100)
    assert firms_with(doubled, "queued") == ["a"]
    answer(doubled, member("second"), "a", "C")
    assert filing_of(doubled, "a").assignment.industry.code == "C"


@pytest.mark.both_databases
def test_the_second_coder_cannot_see_the_first_answer_but_the_adjudicator_sees_both(
    doubled, coder, supervisor, client
):
    answer(doubled, coder, "a", "B2", note="surely films")
    client.force_login(supervisor)
    base, filing = f"/projects/{doubled.pk}", filing_of(doubled, "a").pk

    def seen():
        return (
            client.post(f"{base}/queue/next/", {"filing": filing}).text
            + client.get(f"{base}/supervise/log/").text
        )

    assert "surely films" not in seen()
    answer(doubled, supervisor, "a", "C", supervises=True)
    assert all(each in seen() for each in ("surely films", "B2 Film", "C Banking"))


@pytest.mark.both_databases
def test_agreement_and_kappa_by_level(doubled, coder, member):
    second = member("second")
    for firm, codes in {"a": ("A11", "A11"), "b": ("A11", "A12"), "c": ("C", "B2")}.items():
        for who, code in zip((coder, second), codes, strict=True):
            answer(doubled, who, firm, code)
    levels = agreement_by_level(doubled)
    assert [row.tally for row in levels] == [(3, 1), (3, 1), (3, 2)]
    assert levels[2].kappa == pytest.approx(cohen_kappa_score(["A11", "A11", "C"], ["A11", "A12", "B2"]))
    assert kappa(["a"], ["a"]) is None


@pytest.mark.both_databases
def test_closing_says_what_becomes_of_each_unfinished_firm_and_keeps_a_lone_answer(doubled, coder, member):
    answer(doubled, coder, "a", "C")
    answer(doubled, coder, "b", outcome="refer")
    take(filing_of(doubled, "c").pk, coder=coder)
    period = doubled.periods.last()
    assert unfinished([period]) == [
        "1 firm in the queue will stay without a code.",
        "1 firm awaiting adjudication will not be adjudicated.",
        "1 firm with one blind answer will take that answer.",
    ]
    close_period(period=period)
    assert (firms_with(doubled, "reviewed"), firms_with(doubled, "queued")) == (["a"], ["b", "c"])
    assert confused_pairs(doubled) == [("A11 Grain", "C Banking", 1)]
