"""A target accuracy, its certificate, the preview, and the alarms."""

import random
from datetime import timedelta

import pytest
from django.utils import timezone

from reviewer.core.errors import Refusal
from reviewer.dashboard.figures import dashboard
from reviewer.firms.models import Blind
from reviewer.policy.changes import promote, proposed, set_policy
from reviewer.policy.preview import preview_policy
from reviewer.quality import audits
from reviewer.scoring.promotions import live_version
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
    """Aims at 80%, with audits that found the model right above a score of 0.5 and wrong below."""
    set_policy(project=trained, aim="accuracy", target_accuracy=80, audit_share=50)
    batch = batch_with_scores(trained, falling_scores(240))
    assert (batch.accepted, "do not certify the target of 80%" in batch.explanation) == (0, True)
    code_audits(trained, coder, wrong=lambda filing: filing.prediction.score < 0.5)
    batch.refresh_from_db()
    trained.refresh_from_db()
    return batch


def sure_night(project, name, firms=10):
    batch = batch_with_scores(project, dict.fromkeys(falling_scores(firms, name), 0.9))
    project.refresh_from_db()
    return batch


def test_a_target_accepts_what_the_audits_certify_until_the_input_drifts(trained, certified):
    assert (certified.cutoff, trained.certificate.size, trained.certificate.errors) == (0.5, 120, 0)
    assert 40 < certified.accepted == len(firms_with(trained, "auto_accepted"))
    later = batch_with_scores(trained, {"sure": 0.9, "unsure": 0.3})
    assert later.accepted == 1
    shifted = batch_with_scores(trained, falling_scores(200, "bank"), code="C")
    assert (trained.alarms.latest("pk").kind, shifted.accepted) == ("mix", 0)
    set_policy(project=trained)
    assert (trained.batches.get(pk=certified.pk).accepted, trained.certificate) == (certified.accepted, None)


def test_a_certificate_survives_retraining_and_rescoring_spares_what_it_covers(trained, certified):
    accepted = firms_with(trained, "auto_accepted")
    promote(version=train_quickly(trained, seed=1))
    assert batch_with_scores(trained, {"sure": 0.99}).accepted == 1
    queued = firms_with(trained, "queued")
    classify(trained, rescore=True)
    assert sorted(trained.batches.latest("pk").filings.values_list("identifier", flat=True)) == queued
    assert certified.filings.filter(status="auto_accepted").count() == len(accepted)


def test_a_certificate_covers_no_batch_whose_audits_are_open_and_pauses_when_they_are_overdue(
    trained, certified, coder, mail
):
    nights = [sure_night(trained, f"night{number}-", 12) for number in range(6)]
    assert [each.accepted for each in nights] == [12] * 6
    assert trained.certificate.last_batch < nights[1].pk
    trained.batches.update(ranked_at=timezone.now() - timedelta(days=8))
    assert sure_night(trained, "late").accepted == 0
    assert [each.subject for each in mail] == ["[toy] Auto-acceptance is paused"]
    assert "is paused" in dashboard(trained).certificate
    code_audits(trained, coder)
    assert sure_night(trained, "resumed").accepted == 10
    assert (trained.certificate.first_batch, trained.certificate.attempt) == (certified.pk, 1)


def test_lowering_the_audit_share_keeps_a_finished_sample_and_cannot_hide_skips(trained, certified, coder):
    later = sure_night(trained, "later", 40)
    answer(trained, coder, later.filings.filter(blind=Blind.AUDIT).first().identifier, outcome="skip")
    set_policy(project=trained, audit_share=10)
    assert list(trained.batches.ranked().values_list("audit_share", flat=True)) == [0.5, 0.1]
    assert trained.certificate.last_batch == certified.pk


def test_a_large_batch_that_audits_find_too_loose_is_cut_higher(trained, certified, coder):
    scores = falling_scores(500, "second")
    batch = batch_with_scores(trained, scores)
    before = batch.cutoff
    code_audits(trained, coder, wrong=lambda filing: filing.prediction.score < 0.6)
    batch.refresh_from_db()
    trained.refresh_from_db()
    assert before < 0.5 < 0.6 <= batch.cutoff
    assert (trained.certificate.first_batch, trained.certificate.attempt) == (batch.pk, 2)


def test_a_higher_target_for_new_batches_only_leaves_the_earlier_ones(trained, certified):
    accepted = firms_with(trained, "auto_accepted")
    assert preview_policy(proposed(trained, target_accuracy=99), live_version(trained)).reopened == len(
        accepted
    )
    set_policy(project=trained, target_accuracy=99, new_batches_only=True)
    assert sure_night(trained, "next").accepted == 0
    assert (firms_with(trained, "auto_accepted"), trained.certificate) == (accepted, None)
    set_policy(project=trained)
    assert firms_with(trained, "auto_accepted") == []


@pytest.mark.both_databases
def test_adjudications_can_earn_a_trial_a_lower_cut_off(trained, coder, supervisor):
    set_policy(project=trained, aim="accuracy", target_accuracy=70, audit_share=60)
    batch = batch_with_scores(trained, falling_scores(120))
    low = trained.filings.filter(blind=Blind.AUDIT, prediction__score__lt=0.3)
    referred = list(low.values_list("identifier", flat=True))
    for firm in referred:
        answer(trained, coder, firm, outcome="refer")
    code_audits(trained, coder)
    batch.refresh_from_db()
    assert batch.cutoff == 0.3
    for firm in referred:
        answer(trained, supervisor, firm, "A11", supervises=True)
    batch.refresh_from_db()
    assert (batch.cutoff, firms_with(trained, "queued")) == (0, [])


def test_the_audit_share_is_chosen_until_a_supervisor_fixes_it(trained, coder):
    set_policy(project=trained, aim="accuracy", target_accuracy=60, automatic_audit_share=True)
    forecast = preview_policy(trained, live_version(trained))
    assert f"about {forecast.nights_to_certify} more night" in forecast.certificate
    shares = []
    for night in range(4):
        shares.append(sure_night(trained, f"night{night}-", 30).audit_share)
        code_audits(trained, coder)
    assert 1 == shares[0] >= shares[1] > shares[2] > shares[3] > 0.05
    set_policy(project=trained, audit_share=7, new_batches_only=True)
    assert (trained.automatic_audit_share, sure_night(trained, "fixed").audit_share) == (False, 0.07)


def test_a_large_batch_on_trial_gets_a_sample_and_double_coding_leaves_it_alone(trained):
    set_policy(
        project=trained, aim="accuracy", target_accuracy=90, automatic_audit_share=True, double_share=90
    )
    batch = batch_with_scores(trained, falling_scores(1200))
    assert batch.audit_share == 0.5
    assert batch.filings.filter(blind=Blind.AUDIT).count() == batch.ranked.filter(sample_key__lt=0.5).count()


@pytest.mark.both_databases
def test_the_preview_rests_on_whole_batches_with_the_latest_audits(trained, coder, monkeypatch):
    monkeypatch.setattr(audits, "ENOUGH_AUDITS", 5)
    set_policy(project=trained, audit_share=100)
    for size, prefix in ((2, "old"), (3, "later"), (4, "latest")):
        batch_with_scores(trained, falling_scores(size, prefix))
        code_audits(trained, coder)
    batch_with_scores(trained, falling_scores(6, "unanswered"))
    assert preview_policy(trained, live_version(trained)).audits == 3 + 4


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
    ("kind", "shifted"),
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
def test_shifted_input_raises_the_alarm(trained, mail, kind, shifted):
    nights(trained, steady, 0)
    nights(trained, shifted, 4)
    assert 1 <= trained.alarms.filter(kind=kind).count() <= 2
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
    expected = preview_policy(proposed(trained, **changes), live_version(trained))
    assert firms_with(trained, "auto_accepted") == before
    set_policy(project=trained, **changes)
    assert expected.reopened == len(set(before) - set(firms_with(trained, "auto_accepted")))
    assert expected.accepted == len(firms_with(trained, "auto_accepted")) != len(before)
    assert expected.to_code == sum(
        max(blind, 1) for blind in trained.filings.filter(lane="coders").values_list("blind", flat=True)
    )


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"aim": "accuracy"}, "give a target"),
        ({"target_accuracy": 100}, "no sample can certify"),
        ({"audit_share": 60, "double_share": 60}, "cannot be over 100%"),
        ({"always_review": ["Z"]}, "Z is not a toy code"),
        ({"retrain_after": -1}, "after 1 to"),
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
    assert version.training_examples.filter(assignment__source="auto_accepted").count() == 126
    assert not version.held_out.filter(firm__identifier__startswith="n").exists()


def test_a_new_rate_for_new_batches_only_leaves_the_earlier_ones(trained, supervisor, client):
    batch_with_scores(trained, falling_scores(200))
    client.force_login(supervisor)
    page = f"/projects/{trained.pk}/supervise/policy/"
    form = {"aim": "rate", "production_rate": 20, "audit_share": 0, "double_share": 0}
    assert (
        "80 auto-accepted firms</b> would go back"
        in client.get(page, form, headers={"HX-Request": "true"}).text
    )
    client.post(page, form | {"new_batches_only": "on"})
    trained.refresh_from_db()
    assert len(firms_with(trained, "auto_accepted")) == 120
    assert batch_with_scores(trained, falling_scores(200, "later")).accepted == 40
