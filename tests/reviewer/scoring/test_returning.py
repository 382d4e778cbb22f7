"""Firms that a person has coded before."""

import pytest

from reviewer.policy.changes import set_policy
from reviewer.quality.likely_errors import likely_errors
from reviewer.scoring.training import train
from tests.building import classify, exported, filing_of, firms_with, import_rows, import_toy_firms, toy_rows

pytestmark = pytest.mark.both_databases

BANK = "banking loans deposits mortgages savings branches loans deposits"


def test_a_firm_keeps_its_code_unless_the_model_is_sure_that_it_changed(trained):
    texts = {"f0000": "wheat barley oats", "f0007": BANK, "f0014": "", "f0021": "ΑΒΓ ΔΕΖ"}
    import_rows(trained, [(firm, "", "2021", text, "") for firm, text in texts.items()])
    import_toy_firms(trained, 200, "2021", prefix="n")
    assert "204 firms: 120 auto-accepted" in classify(trained).result
    set_policy(project=trained, production_rate=100)
    rows = exported(trained, period=trained.periods.last())[:4]
    assert [(row["status"], row["code"]) for row in rows] == [
        ("carried_forward", "A11"),
        ("queued", ""),
        ("carried_forward", "A11"),
        ("carried_forward", "A11"),
    ]
    assert (
        filing_of(trained, "f0000").assignment.carried_from == filing_of(trained, "f0000", "2020").assignment
    )
    assert filing_of(trained, "f0007").prediction.basis == "changed"


def test_a_person_who_coded_this_very_text_is_not_asked_again(trained):
    import_rows(trained, [("odd", "", "2020", BANK, "A11"), ("odd", "", "2021", BANK, "")])
    classify(trained)
    assert firms_with(trained, "carried_forward") == ["odd"]


def test_an_auto_accepted_code_is_not_carried(trained):
    set_policy(project=trained, production_rate=100)
    for period in ("2021", "2022"):
        import_rows(trained, [("new", "", period, BANK, "")])
        classify(trained)
    assert firms_with(trained, "auto_accepted") == ["new", "new"]


def test_likely_errors_in_imported_codes_are_listed_until_fixed(project):
    import_rows(project, [*toy_rows(140, "2020", coded=True), ("slip", "", "2020", BANK, "A11")])
    version, _ = train(project=project)
    assert [(str(filing), prediction.industry.code) for filing, prediction in likely_errors(version)] == [
        ("slip", "C")
    ]
    import_rows(project, [("slip", "", "2020", BANK, "C")])
    assert likely_errors(version) == []
