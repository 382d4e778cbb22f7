"""What an import does to a project."""

import csv
import io

import pytest

from reviewer.core.errors import Refusal
from reviewer.firms.export import as_csv, export_rows
from reviewer.firms.importing import staging
from reviewer.firms.importing.service import import_firms
from reviewer.firms.models import Assignment, Document
from reviewer.lifecycle.periods import close_period
from reviewer.projects.services import create_project
from tests.building import answer, batch_with_scores, exported, falling_scores, filing_of, import_rows

pytestmark = pytest.mark.both_databases

ROWS = [("007", "Oat Ltd", "2020", "grows oats", "A11"), ("7", "Reel", "2021", "makes films", "")]


def test_a_code_is_an_assignment_and_ids_stay_strings(project):
    import_rows(project, ROWS)
    assert [(row["firm_id"], row["status"], row["code"], row["title"]) for row in exported(project)] == [
        ("007", "imported", "A11", "Grain"),
        ("7", "pending", "", ""),
    ]


def test_the_export_has_the_contracts_columns_and_order(project):
    import_rows(
        project, [(firm, "", period, "t", "") for period in ("10", "9") for firm in ("b", "B", "_", "a")]
    )
    header, *rows = export_rows(project, with_text=True)
    assert ",".join(header) == (
        "firm_id,name,period,status,code,title,suggested_code,score,decided_by,decided_at,model_version,text"
    )
    assert [row[2] + row[0] for row in rows] == ["9B", "9_", "9a", "9b", "10B", "10_", "10a", "10b"]


def test_importing_twice_adds_nothing(project, monkeypatch):
    monkeypatch.setattr(staging, "CHUNK_ROWS", 1)
    import_rows(project, ROWS)
    assert +import_rows(project, ROWS + ROWS).tally == {"unchanged": 2, "repeated": 2}
    assert (Document.objects.count(), Assignment.objects.count()) == (2, 1)


BAD = [
    (("", "", "2020", "t", ""), "row 4: the firm id is empty"),
    (("x", "", "", "t", ""), "row 4: the period is empty"),
    (("x", "", "2020", "t", "Z9"), "row 4: Z9 is not a toy code"),
    (("007", "", "2020", "other", "A11"), "row 4: firm 007 is in 2020 already.*firms.csv, row 2"),
    (("x", "", "2020", "a", "b", "c"), "row 4: the row has 6 cells and the header has 5"),
    (("x", "cut off"), "row 4: the row has 2 cells"),
    (("Total", "", "4041", "", ""), "row 4: this is a row of totals"),
    (("x", "", "20225", "t", ""), "row 4: the period 20225 is not a year, as the others are"),
    (("1.23E+11", "", "2020", "t", ""), "row 4: a spreadsheet has rounded"),
    (("x", "", "12/31/21", "t", ""), "row 4: .* year is unclear"),
]


@pytest.mark.parametrize(("row", "cause"), BAD)
def test_a_bad_row_is_named_and_nothing_changes(project, row, cause):
    with pytest.raises(Refusal, match=f"firms.csv, {cause}"):
        import_rows(project, [*ROWS, row])
    assert not project.firms.exists()
    assert not project.periods.exists()


def test_bad_rows_can_be_skipped_and_saved_for_fixing(project):
    rejects = io.StringIO()
    result = import_rows(project, [*ROWS, *(row for row, _ in BAD)], skip_bad_rows=True, rejects=rejects)
    assert (result.tally["new"], result.tally["bad"]) == (2, len(BAD))
    third = list(csv.DictReader(io.StringIO(rejects.getvalue())))[2]
    assert (third["code"], third["source"], third["problem"]) == (
        "Z9",
        "firms.csv, row 6",
        "Z9 is not a toy code",
    )


def test_a_dry_run_counts_and_changes_nothing(project):
    assert "would import 2 new filings" in str(import_rows(project, ROWS, dry_run=True))
    assert not project.firms.exists()


def test_a_reimport_never_overwrites_a_coders_decision(project, coder):
    import_rows(project, ROWS)
    answer(project, coder, "7", "B2")
    result = import_rows(project, [("7", "Reel", "2021", "now a bank", "C")])
    filing = filing_of(project, "7")
    assert (filing.status, filing.assignment.industry.code, result.tally["kept"]) == ("reviewed", "B2", 1)
    assert (filing.document.text, filing.assignment.document.text) == ("now a bank", "makes films")


def test_a_corrected_import_supersedes_the_first_and_an_empty_cell_erases_nothing(project):
    import_rows(project, ROWS)
    import_rows(project, [("007", "", "2020", "", "A12")])
    import_rows(project, [("007", "", "2020", "", "")])
    filing = filing_of(project, "007")
    assert (filing.name, filing.document.text, filing.assignment.industry.code) == (
        "Oat Ltd",
        "grows oats",
        "A12",
    )
    assert filing.assignment.supersedes.industry.code == "A11"


def test_a_new_text_withdraws_the_models_code(trained):
    batch_with_scores(trained, falling_scores(200))
    import_rows(trained, [("n0000", "", "2021", "something else", "")])
    filing = filing_of(trained, "n0000")
    assert (filing.status, filing.assignment, filing.prediction) == ("pending", None, None)


def test_a_closed_period_takes_the_same_rows_again_and_no_others(project):
    import_rows(project, ROWS)
    close_period(period=project.periods.first())
    assert import_rows(project, ROWS).tally["unchanged"] == 2
    with pytest.raises(Refusal, match="row 3: period 2020 is closed"):
        import_rows(project, [("fine", "", "2021", "t", ""), ("late", "", "2020", "t", "")])
    assert project.firms.count() == 2


def test_a_firm_goes_by_its_latest_name(project):
    import_rows(project, [("a", "New", "2021", "t", ""), ("a", "Old", "2020", "t", "")])
    assert project.firms.get().name == "New"


def test_an_export_imports_again_without_passing_the_models_codes_off_as_peoples(trained, tmp_path):
    batch_with_scores(trained, falling_scores(200))
    import_rows(trained, [("-1", "=SUM(A1)", "2021", '@home, "quoted"\nsecond line', "C")])
    path = tmp_path / "export.csv"
    path.write_bytes(b"".join(as_csv(export_rows(trained, with_text=True))))
    assert "'-1,'=SUM(A1)" in path.read_text()
    assert import_firms(project=trained, paths=[path]).tally["unchanged"] == 341
    copy = create_project(name="copy", scheme=trained.scheme, level=3)
    import_firms(project=copy, paths=[path])
    before, after = exported(trained, with_text=True), exported(copy, with_text=True)
    assert [(row["firm_id"], row["name"], row["text"]) for row in after] == [
        (row["firm_id"], row["name"], row["text"]) for row in before
    ]
    assert sum(bool(row["code"]) for row in after) == 141


def test_a_code_that_is_corrected_in_an_export_is_imported(trained, tmp_path):
    batch_with_scores(trained, falling_scores(200))
    table = b"".join(as_csv(export_rows(trained, with_text=True)))
    (tmp_path / "e.csv").write_bytes(table.replace(b"auto_accepted,A11", b"auto_accepted,C", 1))
    assert import_firms(project=trained, paths=[tmp_path / "e.csv"]).tally["updated"] == 1
    assert filing_of(trained, "n0000").assignment.industry.code == "C"


def test_the_result_leads_with_what_happened_and_what_to_do_next(project):
    lines = str(import_rows(project, [*ROWS, BAD[0][0]], skip_bad_rows=True)).splitlines()
    assert lines[0].startswith("Imported 2 new filings")
    assert lines[1].startswith("Skipped 1 bad row")
    assert "deepia train" in lines[2]


def test_a_trained_project_is_told_to_classify_its_new_firms(trained):
    assert "deepia classify" in str(import_rows(trained, [("new", "", "2021", "oats", "")])).splitlines()[1]


def test_a_rows_message_ends_with_one_full_stop(project):
    with pytest.raises(Refusal, match=r"--period 2025\.$"):
        import_rows(project, [("x", "", "", "t", "")])
