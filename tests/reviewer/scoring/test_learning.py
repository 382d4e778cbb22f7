"""Rules 5 and 6, model versions, and closing a period."""

import pytest
from django.core.files.storage import default_storage

from reviewer.core.errors import Refusal
from reviewer.lifecycle.periods import close_period, current_period
from reviewer.policy.changes import promote
from reviewer.scoring.promotions import live_version
from reviewer.scoring.training import describe, train
from reviewer.scoring.training_set import gather_training_set
from tests import toy
from tests.building import (
    answer,
    batch_with_scores,
    classify,
    exported,
    falling_scores,
    filing_of,
    firms_with,
    import_rows,
    import_toy_firms,
    train_quickly,
)


def codes_by_period(project):
    return {
        name: {case.firm_id: case.code for case in cases}
        for name, cases in gather_training_set(project).periods.items()
    }


def test_the_next_version_learns_from_people_and_not_from_the_model(trained, coder):
    batch = batch_with_scores(trained, falling_scores(200))
    decision = answer(trained, coder, "n0199", "A22")
    close_period(period=batch.period)
    learned = train_quickly(trained).training_examples.exclude(assignment__source="imported")
    assert [lesson.assignment for lesson in learned] == [decision.assignment]


def test_standing_assignments_are_carried_until_a_person_replaces_them(project, coder):
    import_rows(
        project, [(firm, "", "2020", f"text of {firm}", "A11") for firm in ("stays", "moves", "folds")]
    )
    import_rows(
        project, [(firm, "", "2021", "a new text", "") for firm in ("stays", "moves", "folds", "new")]
    )
    answer(project, coder, "moves", "C")
    answer(project, coder, "new", "B2")
    answer(project, coder, "folds", outcome="uncodable", reason="not_trading")
    assert codes_by_period(project) == {
        "2020": {"folds": "A11", "moves": "A11", "stays": "A11"},
        "2021": {"moves": "C", "new": "B2", "stays": "A11"},
    }
    assert gather_training_set(project).latest["stays"].text == "text of stays"


def test_a_correction_is_learned_instead_of_what_it_corrected(project, coder):
    import_rows(project, [("a", "", "2020", "wheat", "")])
    answer(project, coder, "a", "C")
    answer(project, coder, "a", "A11")
    assert codes_by_period(project) == {"2020": {"a": "A11"}}


def test_deeper_and_shallower_codes_are_learned_as_given(project):
    project.level = 2
    project.save()
    import_rows(project, [("deep", "", "2020", "wheat", "A11"), ("shallow", "", "2020", "films", "B")])
    assert codes_by_period(project) == {"2020": {"deep": "A11", "shallow": "B"}}
    assert [row["code"] for row in exported(project)] == ["A1", "B"]


def test_training_again_with_nothing_new_gives_the_same_version(trained):
    assert train_quickly(trained) == live_version(trained)
    assert trained.model_versions.count() == 1


def test_a_version_that_is_as_good_goes_live(trained):
    import_toy_firms(trained, 70, "2021", coded=True, prefix="g")
    version = train_quickly(trained)
    assert live_version(trained) == version
    assert "firms that neither learned from" in version.comparison


def test_a_version_spoiled_by_wrong_codes_waits_for_a_supervisor(trained):
    """A bad join gives many new firms one code. The spoiled model fits them, and fails the old firms."""
    first = live_version(trained)
    import_rows(
        trained, [(f"y{n}", "", "2020", text, "A22") for n, (_, _, text) in enumerate(toy.firms(560, 1))]
    )
    second = train_quickly(trained)
    assert live_version(trained) == first
    assert "is not live" in describe(second)


def test_a_version_that_is_simply_worse_waits_too(trained):
    first = live_version(trained)
    second, _ = train(project=trained, model="deepia-paper", dimension=2, max_epochs=1)
    assert live_version(trained) == first
    assert "firms that neither learned from" in second.comparison


def test_a_supervisor_can_roll_back_and_promote(trained):
    first, second = live_version(trained), train_quickly(trained, seed=1)
    for version in (first, second):
        promote(version=version)
        assert live_version(trained) == version
    assert "is not live" in describe(first)


def test_with_no_coded_firm_it_classifies_but_accepts_nothing_until_allowed(project):
    version, _ = train(project=project)
    import_toy_firms(project, 210, "2020")
    assert "not validated" in classify(project).result
    assert len(firms_with(project, "queued")) == 210
    assert filing_of(project, "f0000").prediction.industry.code == "A11"
    promote(version=version, trusted=True)
    assert len(firms_with(project, "auto_accepted")) == 126


def test_rescoring_takes_the_live_version_and_spares_decisions(trained, coder):
    import_toy_firms(trained, 30, "2021", prefix="n")
    classify(trained)
    answer(trained, coder, "n0000", "C")
    promote(version=train_quickly(trained, seed=1))
    assert classify(trained).result == "There is nothing to classify. Import firms that have no code first."
    classify(trained, rescore=True)
    rows = exported(trained, period=trained.periods.last())
    assert [(row["code"], row["model_version"]) for row in rows[:1]] == [("C", "1")]
    assert {row["model_version"] for row in rows[1:]} == {"2"}


def test_a_missing_model_file_is_named(trained):
    default_storage.delete(live_version(trained).file.name)
    import_toy_firms(trained, 3, "2021", prefix="n")
    with pytest.raises(Refusal, match="file of model version 1"):
        classify(trained)
    train_quickly(trained, seed=1)
    assert "3 firms" in classify(trained).result


def test_closing_takes_the_period_in_work_and_those_before_it(trained):
    batch_with_scores(trained, falling_scores(200))
    import_toy_firms(trained, 3, "2022")
    summary = close_period(period=current_period(trained))
    assert "Closed 2021: 120 auto-accepted. 80 unfinished firms left the queue" in summary
    assert [bool(period.closed_at) for period in trained.periods.all()] == [True, True, False]
    assert not trained.filings.exclude(lane="").exists()


@pytest.mark.parametrize(
    "train_one", [lambda project: train(project=project)[0], train_quickly], ids=["deepia", "paper"]
)
def test_industries_that_come_to_share_their_firms_are_seen_to_converge(project, train_one):
    """In 2021, the hosting firms and some of the software firms all write of both trades."""
    both = f"{toy.VOCABULARY['B11']} {toy.VOCABULARY['B12']}"
    for period in ("2020", "2021"):
        merged = ("B11", "B12") if period == "2021" else ()
        import_rows(
            project,
            [(f, "", period, both if code in merged else text, code) for f, code, text in toy.firms(140)],
        )
    moves = train_one(project).movement
    hosting = moves.industries["B12"]
    assert (hosting["nearest"][1][0][0], hosting["firms"]) == ("B11", [20, 20])
    assert sum(hosting["weights"]) == pytest.approx(1, abs=0.01)
    if moves.model_version.model == "deepia":
        assert list(moves.converging[0][:2]) == ["B11", "B12"]
        assert (hosting["weights"], moves.industries["A22"]["weights"]) == ([0.2, 0, 0.8], [1, 0, 0])
