"""A target accuracy, its certificate, the preview, and the alarms."""

import random

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from reviewer.errors import Refusal
from reviewer.firms.models import Blind
from reviewer.quality import audits
from reviewer.quality.outlook import outlook
from reviewer.quality.policy import proposed, release, set_policy
from reviewer.scoring.releases import live_version
from tests import toy
from tests.building import (
    answer,
    batch_with_scores,
    classify,
    code_audits,
    falling_scores,
    firms_with,
    import_rows,
    import_toy_firms,
    train_quickly,
)

# The watch acts once a decision is committed.
pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def mail(settings, mailoutbox, supervisor):
    settings.EMAIL_HOST = "localhost"
    supervisor.email = "boss@example.org"
    supervisor.save()
    return mailoutbox


@pytest.fixture
def certified(trained, coder):
    """Aims at 90%, with audits that found the model right above a score of 0.5 and wrong below."""
    set_policy(project=trained, aim="accuracy", target_accuracy=90, audit_share=40)
    batch = batch_with_scores(trained, falling_scores(400))
    assert (batch.accepted, "at least 29 more audited firms" in batch.explanation) == (0, True)
    code_audits(trained, coder, wrong=lambda filing: filing.prediction.score < 0.5)
    batch.refresh_from_db()
    return batch


def test_a_target_accepts_what_the_audits_certify_until_the_input_drifts(trained, certified):
    assert 0.45 < certified.cutoff < 0.53
    assert 100 < certified.accepted == len(firms_with(trained, "auto_accepted"))
    later = batch_with_scores(trained, {"sure": 0.9, "unsure": 0.4})
    assert (later.cutoff, later.accepted) == (certified.cutoff, 1)
    shifted = batch_with_scores(trained, falling_scores(200, "bank"), code="C")
    assert (trained.alarms.latest("pk").trouble, shifted.accepted) == ("mix", 0)
    set_policy(project=trained)
    assert trained.batches.get(pk=certified.pk).accepted == certified.accepted


def test_a_certificate_lapses_with_its_model(trained, coder):
    set_policy(project=trained, aim="accuracy", target_accuracy=70, audit_share=50)
    batch_with_scores(trained, falling_scores(30))
    code_audits(trained, coder)
    assert batch_with_scores(trained, {"before": 0.99}).accepted == 1
    release(version=train_quickly(trained, seed=1))
    assert batch_with_scores(trained, {"sure": 0.99}).accepted == 0


@pytest.mark.both_databases
def test_an_adjudication_moves_the_batch_only_if_it_moves_the_cut_off(trained, coder, supervisor):
    set_policy(project=trained, aim="accuracy", target_accuracy=80, audit_share=50)
    batch = batch_with_scores(trained, falling_scores(60))
    drawn = trained.filings.filter(blind=Blind.AUDIT).order_by("-prediction__score")
    first, second = drawn.values_list("identifier", flat=True)[:2]
    for firm in (first, second):
        answer(trained, coder, firm, outcome="refer")
    code_audits(trained, coder)

    def adjudicate(firm, code):
        with CaptureQueriesContext(connection) as queries:
            answer(trained, supervisor, firm, code, supervises=True)
        batch.refresh_from_db()
        assert batch.explanation.startswith(str(batch.model_version.certificates.latest("pk")))
        return sum('SET "blind"' in query["sql"] for query in queries), batch.cutoff is not None

    assert adjudicate(first, "A11") == (0, False)
    assert adjudicate(second, "A11") == (2, True)
    assert firms_with(trained, "auto_accepted")


@pytest.mark.both_databases
def test_the_preview_rests_on_whole_batches_with_the_latest_audits(trained, coder, monkeypatch):
    monkeypatch.setattr(audits, "ENOUGH_AUDITS", 5)
    set_policy(project=trained, audit_share=100)
    for size, prefix in ((2, "old"), (3, "later"), (4, "latest")):
        batch_with_scores(trained, falling_scores(size, prefix))
        code_audits(trained, coder)
    batch_with_scores(trained, falling_scores(6, "unanswered"))
    assert outlook(trained, live_version(trained)).audits == 3 + 4


def test_a_broken_target_suspends_acceptance_until_a_supervisor_acts(
    trained, coder, supervisor, mail, client
):
    set_policy(project=trained, production_rate=100, target_accuracy=90, audit_share=20)
    batch_with_scores(trained, falling_scores(90))
    code_audits(trained, coder, wrong=lambda filing: filing.pk % 2)
    assert [(each.to, each.subject) for each in mail] == [
        (["boss@example.org"], "[toy] Audited accuracy is below the target")
    ]
    client.force_login(supervisor)
    assert "against a target of 90%" in client.get(f"/projects/{trained.pk}/supervise/").text
    later = batch_with_scores(trained, {"next": 0.99})
    assert (later.accepted, "suspended" in later.explanation) == (0, True)
    set_policy(project=trained, user=supervisor)
    assert "next" in firms_with(trained, "auto_accepted")
    assert trained.alarms.get().cleared_by == supervisor


def test_audits_that_meet_the_target_raise_no_alarm(trained, coder, mail):
    set_policy(project=trained, production_rate=100, target_accuracy=90, audit_share=100)
    batch_with_scores(trained, falling_scores(90))
    code_audits(trained, coder, wrong=lambda filing: filing.pk % 12 == 0)
    assert (trained.alarms.count(), mail) == (0, [])


def nights(project, texts, first):
    for night in range(first, first + 4):
        import_rows(project, [(f"{night}-{n}", "", "2021", text, "") for n, text in enumerate(texts(night))])
        classify(project)


def steady(night):
    return [text for _, _, text in toy.firms(70, seed=night)]


def test_steady_input_raises_no_alarm(trained, mail):
    nights(trained, steady, 0)
    nights(trained, steady, 4)
    assert (trained.alarms.count(), mail) == (0, [])


@pytest.mark.parametrize(
    ("trouble", "shifted"),
    [
        (
            "mix",
            lambda night: [
                text for _, code, text in toy.firms(245, seed=night) if code[0] == "C" or code == "B2"
            ],
        ),
        (
            "scores",
            lambda night: [
                " ".join(random.Random(n).sample(" ".join(toy.VOCABULARY.values()).split(), 14))
                for n in range(70)
            ],
        ),
    ],
)
def test_shifted_input_raises_the_alarm(trained, mail, trouble, shifted):
    nights(trained, steady, 0)
    nights(trained, shifted, 4)
    assert 1 <= trained.alarms.filter(trouble=trouble).count() <= 2
    assert any("shifted" in each.subject for each in mail)


@pytest.mark.parametrize(
    "changes",
    [
        {"production_rate": 85, "audit_share": 10},
        {"production_rate": 20, "audit_share": 0, "double_share": 30},
        {"production_rate": 100, "score_floor": 0.7},
        {"always_review": ["B"]},
    ],
)
@pytest.mark.both_databases
def test_the_preview_is_what_applying_does(trained, coder, changes):
    set_policy(project=trained, audit_share=5)
    batch_with_scores(trained, falling_scores(250))
    batch_with_scores(trained, falling_scores(30, "film") | {"blank": None}, code="B2")
    answer(trained, coder, "n0200", "C")
    before = firms_with(trained, "auto_accepted")
    expected = outlook(proposed(trained, **changes), live_version(trained))
    assert firms_with(trained, "auto_accepted") == before
    set_policy(project=trained, **changes)
    assert expected.accepted == len(firms_with(trained, "auto_accepted")) != len(before)
    assert expected.to_code == sum(
        max(blind, 1) for blind in trained.filings.filter(lane="coders").values_list("blind", flat=True)
    )


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"aim": "accuracy"}, "give a target"),
        ({"target_accuracy": 100}, "no sample can certify"),
        ({"audit_share": 60, "double_share": 60}, "cannot pass 100%"),
        ({"always_review": ["Z"]}, "Z is not a toy code"),
        ({"score_floor": 50}, "from 0 to 1"),
    ],
)
def test_a_policy_that_makes_no_sense_is_refused(project, changes, cause):
    with pytest.raises(Refusal, match=cause):
        set_policy(project=project, **changes)


def test_auto_accepted_codes_teach_only_on_request_and_never_validate(trained):
    import_toy_firms(trained, 210, "2021", prefix="n")
    classify(trained)
    set_policy(project=trained, learn_from_auto_accepted=True)
    version = train_quickly(trained)
    assert version.lessons.filter(assignment__source="auto_accepted").count() == 126
    assert not version.held_out.filter(firm__identifier__startswith="n").exists()


def test_the_easy_remainder_of_a_rescored_batch_does_not_vouch_for_a_whole_one(trained, coder):
    import_toy_firms(trained, 70, "2021", prefix="n")
    classify(trained)
    release(version=train_quickly(trained, seed=1))
    set_policy(project=trained, aim="accuracy", target_accuracy=80, audit_share=50)
    classify(trained, rescore=True)
    code_audits(trained, coder)
    assert trained.batches.latest("pk").accepted > 20
    assert batch_with_scores(trained, {"sure": 1}).accepted == 0
