"""``deepia evaluate``, and the page that runs it on a project."""

import json
from decimal import Decimal
from io import StringIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from hypothesis import given
from hypothesis import strategies as st

from classifier.registry import METHODS
from reviewer.core.errors import Refusal
from reviewer.evaluation.cost_tables import _number, read_amounts, read_rates
from reviewer.evaluation.forms import DESCRIPTIONS
from reviewer.evaluation.jobs import _evaluate
from reviewer.evaluation.models import Evaluation
from reviewer.evaluation.panel import project_panel
from reviewer.firms.importing.entries import FirmRow
from reviewer.jobs import runner
from reviewer.jobs.tasks import run_job
from reviewer.policy.changes import set_policy
from tests.building import HEADER, answer, classify, firms_with, import_toy_firms, toy_rows, write_table
from tests.reviewer.api.calling import Caller

ROWS = toy_rows(42, "2020", coded=True) + toy_rows(14, "2021", coded=True, prefix="n")


@pytest.fixture
def evaluate(project, tmp_path):
    def run(*options, rows=ROWS, header=HEADER):
        table, output = write_table(tmp_path / "firms.csv", rows, header), StringIO()
        defaults = ["--scheme", "toy", "--level", "3", "--methods", "tfidf-svm", "--runs", "1"]
        call_command("evaluate", str(table), *defaults, *map(str, options), stdout=output, stderr=StringIO())
        return output.getvalue()

    return run


def test_json_has_each_methods_means_and_nothing_else(evaluate):
    figures = json.loads(evaluate("--json", "--methods", "tfidf-svm, deepia"))
    assert list(figures) == ["tfidf-svm", "deepia"]
    for each in figures.values():
        assert (each["accuracy"], each["macro_f1"], each["tree_distance"]) == (1, 1, 0)
        assert all(isinstance(value, float) for value in each.values())


def test_tables_details_and_a_report_come_from_one_run(evaluate, tmp_path):
    printed = evaluate("--runs", 2, "--details", tmp_path / "all.json", "--report", tmp_path / "report.html")
    details = json.loads((tmp_path / "all.json").read_text())
    assert "Trained on 2020 (42 firms), tested on the firms new in 2021. Test firms: 14." in printed
    assert "| tfidf-svm | 100.0% ±0.0% |" in printed
    assert details["methods"]["tfidf-svm"]["metrics"]["accuracy"]["runs"] == [1, 1]
    assert "tfidf-svm is right on 100.0%" in (tmp_path / "report.html").read_text()


def test_a_table_with_no_period_is_tested_in_folds(evaluate):
    rows = [(firm, text, code) for firm, _, _, text, code in ROWS] + [("uncoded", "oats", "")]
    printed = evaluate(rows=rows, header=["id", "description", "code"])
    assert "5 folds grouped by firm, each firm tested once on its latest text. Test firms: 56." in printed
    assert "Rows left out for having no code: 1." in printed


def test_the_cost_uses_the_tested_periods_amounts_and_the_given_rates(evaluate, tmp_path):
    # The one firm with an amount that counts is a bank that describes itself as a farm.
    rows = [(*row, "") for row in ROWS] + [("odd", "", "2021", "wheat barley oats", "C", "$1,500")]
    rows.append(("odd", "", "2022", "wheat", "", "7"))
    rates = write_table(tmp_path / "rates.csv", [("A", "10%"), ("C", "0.3")], ["code", "rate"])
    printed = evaluate(
        "--json", "--amounts", "income", "--rates", rates, rows=rows, header=[*HEADER, "Income"]
    )
    assert json.loads(printed)["tfidf-svm"]["misclassification_cost"] == pytest.approx(300)


def test_bad_rows_are_named_or_skipped(evaluate):
    rows = [*ROWS, ("x", "", "2021", "oats", "Z9"), ("y", "", "", "oats", "C")]
    with pytest.raises(
        CommandError, match=r"(?s)2 bad rows.*row 58: Z9 is not a toy code.*row 59: the period"
    ):
        evaluate(rows=rows)
    assert "Bad rows left out: 2." in evaluate("--skip-bad-rows", rows=rows)


def test_a_fault_of_the_whole_table_is_named_before_its_rows(evaluate):
    repeated = [(firm[1:], text, code) for firm, _, _, text, code in ROWS]
    with pytest.raises(CommandError, match=r"(?s)appear twice, and no period column.*in the table already"):
        evaluate(rows=repeated, header=["id", "text", "code"])
    with pytest.raises(CommandError, match="None of its codes is in toy") as refusal:
        evaluate(rows=[(*row[:4], "5221") for row in ROWS])
    assert len(str(refusal.value).splitlines()) == 11


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--methods", "svn"], "no method named 'svn'. The methods are deepia, "),
        (["--methods", ","], "Name at least one method"),
        (["--level", "4"], "levels are 1 to 3"),
        (["--runs", "0"], "from 1 to 100"),
        (["--set", "cost=2"], "write METHOD.SETTING=VALUE"),
        (["--set", "svm.penalty=2"], "not among the methods"),
        (["--amounts", "income"], "no column named income"),
        (["--amounts", "name"], "row 2: “Firm f0000” is not a number"),
        (["--rates", "rates.csv"], "--rates needs --amounts"),
        (["--report", "no/such/folder.html"], "cannot be written"),
        (["--details", "same", "--report", "same"], "named twice"),
        (["--column", "code="], "has no coded firm"),
    ],
)
def test_a_bad_option_is_named(evaluate, options, message):
    with pytest.raises(CommandError, match=message):
        evaluate(*options)


def test_what_finished_is_kept_when_a_method_fails(evaluate, tmp_path):
    with pytest.raises(CommandError, match="ulmfit failed"):
        evaluate(
            "--methods", "ulmfit,tfidf-svm", "--set", "ulmfit.weights=none", "--details", tmp_path / "all"
        )
    assert list(json.loads((tmp_path / "all").read_text())["methods"]) == ["tfidf-svm"]


@given(st.integers(-(10**12), 10**12), st.sampled_from(["{:.2f}", "{:,.2f}", "$ {:,.2f}", "{:.13e}"]))
def test_an_amount_reads_as_it_was_written(cents, form):
    assert _number(FirmRow("here"), form.format(cents / 100)) == pytest.approx(cents / 100)


@pytest.mark.parametrize(
    ("cell", "number"),
    [
        ("(1,200)", -1200),
        ("0,125", 0.125),
        ("1 200,5", 1200.5),
        ("1.200,50", 1200.5),
        ("1.200.000", 1.2e6),
        ("−3", -3),
        ("20.25-", -20.25),
        ("１２", 12),
    ],
)
def test_amounts_as_spreadsheets_write_them(cell, number):
    assert _number(FirmRow("here"), cell) == number


def test_an_empty_amount_is_none_and_two_amounts_are_refused(tmp_path):
    table = write_table(tmp_path / "a.csv", [("a", "5"), ("b", "n/a")], ["firm_id", "amount"])
    assert read_amounts(table, "amount") == {("a", ""): 5}
    with pytest.raises(Refusal, match="row 3: firm a already has another amount"):
        read_amounts(write_table(table, [("a", "5"), ("a", "6")], ["firm_id", "amount"]), "amount")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("Z", "0.1")], "row 2: Z is not a toy code"),
        ([("A", "23.8")], "as a share, or with a % sign"),
        ([("A", "1e999")], "is not a number"),
        ([("A", "0.1"), ("A", "0.2")], "row 3: A already has another rate"),
        ([], "no rates under its header"),
    ],
)
def test_a_bad_table_of_rates_is_named(project, tmp_path, rows, message):
    with pytest.raises(Refusal, match=message):
        read_rates(write_table(tmp_path / "rates.csv", rows, ["code", "rate"]), project.scheme)


def test_the_page_offers_every_method():
    assert sorted(DESCRIPTIONS) == sorted(METHODS)


def test_a_project_is_never_tested_on_the_models_own_codes(trained, coder):
    set_policy(project=trained, production_rate=Decimal(50), learn_from_auto_accepted=True)
    import_toy_firms(trained, 28, "2021", prefix="n")
    classify(trained)
    decided = firms_with(trained, "queued")[0]
    answer(trained, coder, decided, "C")
    panel = project_panel(trained)
    assert firms_with(trained, "auto_accepted")
    assert [each.firm_id for each in panel.records if each.firm_id.startswith("n")] == [decided]
    assert panel.from_the_queue == {(decided, "2021")}


@pytest.fixture
def ask(project, supervisor, client):
    """Submits the page's form."""
    import_toy_firms(project, 42, "2020", coded=True)
    import_toy_firms(project, 21, "2021", coded=True, prefix="n")
    client.force_login(supervisor)
    return lambda **fields: client.post(
        f"/projects/{project.pk}/supervise/evaluations/",
        {"methods": "tfidf-svm", "level": 2, "runs": 1} | fields,
    )


def upload(text):
    return SimpleUploadedFile("table.csv", text.encode())


def test_the_page_runs_a_job_whose_results_are_stored_once(ask, project, client):
    address = ask(
        amounts=upload("firm_id,amount\nn0001,10"), rates=upload("code,rate\nA,0.1")
    ).url.removesuffix("#running")
    job = project.jobs.get(kind="evaluate")
    run_job(job.pk)
    job.refresh_from_db()
    assert job.result.startswith("tfidf-svm is right on 100.0%")
    assert _evaluate(job, report=None) == job.result
    assert "cost per firm" in client.get(address).text
    figures = json.loads(client.get(f"{address}{job.pk}/", {"download": "json"}).getvalue())
    assert (figures["level"], figures["test_firms"], Evaluation.objects.count()) == (2, 21, 1)


@pytest.mark.parametrize("test", ["", "folds", "after 2020"])
def test_the_form_keeps_the_last_choices(ask, client, test):
    form = client.get(ask(runs=2, test=test).url).context["form"]
    assert [form[name].value() for name in ("methods", "level", "runs", "test")] == [
        ["tfidf-svm"],
        2,
        2,
        test,
    ]


def test_a_program_can_evaluate_too(ask, project, supervisor):
    caller = Caller(supervisor)
    job = caller.post("evaluations/", methods=["tfidf-svm"], runs=1, folds=2)["id"]
    run_job(int(job))
    found = caller.get(f"evaluations/{job}/")
    assert (found["means"]["tfidf-svm"]["accuracy"], found["details"]["test_firms"]) == (1, 63)
    assert found["verdict"].encode() in caller.download(f"evaluations/{job}/report/")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"methods": []}, "Choose at least one method"),
        ({"rates": "code,rate\nA,0.1"}, "Rates need a table of amounts"),
        ({"amounts": "firm_id,amount\na,1"}, "The built-in tax rates are for NAICS"),
        ({"amounts": "firm_id,amount\na,much", "rates": "code,rate\nA,0.1"}, "table.csv, row 2"),
    ],
)
def test_the_form_says_what_is_wrong_and_starts_nothing(ask, project, fields, message):
    assert message in ask(**{name: upload(value) if value else value for name, value in fields.items()}).text
    assert not project.jobs.filter(kind="evaluate").exists()


def test_a_period_that_has_only_begun_is_not_the_test(ask, project):
    import_toy_firms(project, 1, "2022", coded=True, prefix="latest")
    ask()
    run_job(project.jobs.get(kind="evaluate").pk)
    results = Evaluation.objects.get().results
    assert results["protocol"].endswith("the firms new in 2021")
    assert "Periods with too few new coded firms to test on: 2022." in results["notes"]


def test_a_running_evaluation_can_be_stopped(ask, project, client):
    ask()
    job, pages = project.jobs.get(kind="evaluate"), f"/projects/{project.pk}/supervise/"
    with pytest.raises(Refusal, match="was stopped"):
        runner.advance(job, lambda done, stage: done and client.post(f"{pages}evaluations/stop/"))
    job.refresh_from_db()
    assert (job.state, job.error, Evaluation.objects.count()) == ("failed", "Stopped by supervisor.", 0)
    overview = client.get(pages).text
    assert (">Stopped<" in overview, ">Failed<" in overview) == (True, False)
