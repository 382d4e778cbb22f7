import time

import numpy as np
import pytest

from classifier import ClassifierError
from classifier.base import IndustryClassifier
from classifier.evaluation.costs import Costs
from classifier.evaluation.experiment import Run, Trial, prepare_trials, run_trials
from classifier.evaluation.report import html_report, rate_plot
from classifier.evaluation.results import summarise
from classifier.evaluation.splits import CodedFirm, plan
from classifier.evaluation.tables import means, tables, verdict
from classifier.evaluation.tuning import prepare
from classifier.registry import METHODS, method_class
from classifier.sharing import shared, sharing
from classifier.text.doc2vec import Doc2VecEncoder
from classifier.usage import measure
from tests.toy import SMALL, TREE, firms


def records(count, period, prefix):
    return [CodedFirm(firm, period, code, text) for firm, code, text in firms(count, prefix=prefix)]


TRAINING = records(35, "1", "old") + records(35, "2", "old") + records(21, "2", "validation")
TEST = records(14, "3", "test")
BRIEF = {"max_epochs": 2, "doc2vec_epochs": 2, "epochs": 4, "pretraining_epochs": 1}


def run(panel, names, runs=1, fixed=None, **options):
    """With tuning, at the least training that still moves every weight."""
    brief = {
        name: {key: BRIEF.get(key, value) for key, value in SMALL[name].items() if key != "learning_rate"}
        | (fixed or {}).get(name, {})
        for name in names
    }
    protocol = plan(TREE, 3, panel, **options)
    trials = prepare_trials(protocol, names, runs, brief)
    run_trials(protocol, trials, lambda done, stage: None)
    return protocol, trials


@pytest.fixture
def learned(monkeypatch):
    """Runs an experiment, and gives all that each method had tuned and learned when it met the test firms."""

    def everything(panel, names, **options):
        models = []

        def spy(model, *arguments, top_k=IndustryClassifier.top_k, **named):
            state, arrays = model._state()
            models.append(
                (model.get_params(), model.held_out_, state, {n: a.tobytes() for n, a in arrays.items()})
            )
            return top_k(model, *arguments, **named)

        with monkeypatch.context() as patch:
            patch.setattr(IndustryClassifier, "top_k", spy)
            trials = run(panel, names, **options)[1]
        assert [trial.failure for trial in trials.values()] == [""] * len(names)
        return models, [trial.tuning for trial in trials.values()]

    return everything


def disguised(panel):
    return [each._replace(code="A22", text="canary honey bees") for each in panel]


def test_no_test_firms_text_or_code_reaches_any_methods_training_or_tuning(learned):
    """Nothing from after the training periods can matter, if changing all of it changes not one bit."""
    later = TEST + records(35, "3", "old") + records(14, "4", "test") + records(7, "4", "later")
    models, tuning = learned(TRAINING + later, list(METHODS), train_until="2")
    assert len(models) == len(METHODS) == 13
    assert sum(bool(attempts) for (attempts,) in tuning) == 11
    assert learned(TRAINING + disguised(later[5:]), list(METHODS), train_until="2") == (models, tuning)


def test_that_proof_notices_one_training_firms_code(learned):
    names, changed = ["deepia", "tfidf-svm", "le"], [*TRAINING[:-1], TRAINING[-1]._replace(code="A22")]
    before, after = (learned(training + TEST, names)[0] for training in (TRAINING, changed))
    assert all(first != second for first, second in zip(before, after, strict=True))


def test_a_folds_firms_reach_nothing_of_its_model_though_work_is_shared(learned):
    tested = {each.firm_id for each in plan(TREE, 3, TRAINING, folds=2).splits[1].test}
    panel = [disguised([each])[0] if each.firm_id in tested else each for each in TRAINING]
    (first, second), (first_after, second_after) = (
        learned(each, ["svm"], folds=2)[0] for each in (TRAINING, panel)
    )
    assert second == second_after
    assert first != first_after


def test_tuning_is_on_the_firms_new_in_the_last_training_period_and_its_choice_is_used(learned, monkeypatch):
    monkeypatch.setattr(method_class("tfidf-svm"), "_grid", {"cost": (1e-9, 5.0)})
    # With so little weight on errors, the SVM gives every firm the commonest code.
    common = [
        CodedFirm(f"common{n}", "1", "C", "wheat apples cattle software servers films") for n in range(60)
    ]
    ((params, held_out, *_),), [[attempts]] = learned(TRAINING + common + TEST, ["tfidf-svm"])
    assert [(each.settings, each.firms) for each in attempts] == [({"cost": 5.0}, 21), ({"cost": 1e-9}, 21)]
    assert params["cost"] == 5.0
    assert {each.firm_id[:10] for each in held_out} == {"validation"}


def test_doc2vec_is_fitted_and_applied_once_in_each_run(monkeypatch):
    inferred = []
    monkeypatch.setattr(
        Doc2VecEncoder,
        "_infer",
        lambda self, words, infer=Doc2VecEncoder._infer: inferred.append(self.seed) or infer(self, words),
    )
    run(TRAINING + TEST, ["svm", "hc", "le", "deepia-paper"], runs=2)
    texts = 35 + 21 + 14 + len(TREE)
    assert inferred == [0] * texts + [1] * texts


def test_sharing_changes_no_result():
    alone, together = (run(TRAINING + TEST, names)[1]["le"] for names in (["le"], ["svm", "deepia-hd", "le"]))
    assert alone.runs[0].suggestions == together.runs[0].suggestions


def test_shared_work_is_charged_to_each_user():
    def work():
        held, until = np.ones(2**23), time.process_time() + 0.1
        while time.process_time() < until:
            time.sleep(0)
        return held

    with sharing():
        usages = []
        for _ in range(2):
            with measure() as usage:
                shared("key", work)
            usages.append(usage)
    assert all(usage.seconds >= 0.1 and usage.peak_bytes > 0.9 * 2**26 for usage in usages)


def test_a_method_that_fails_does_not_stop_the_others(tmp_path):
    results = summarise(
        *run(TRAINING + TEST, ["ulmfit", "tfidf-svm"], fixed={"ulmfit": {"weights": tmp_path}})
    )
    assert list(results["methods"]) == ["tfidf-svm"]
    assert "must hold weights.safetensors" in results["failures"]["ulmfit"]


@pytest.mark.parametrize(
    ("name", "fixed", "message"),
    [
        ("forest", {}, "no method named 'forest'"),
        ("svm", {"depth": "3"}, "svm has no setting 'depth'. It has dimension"),
        ("svm", {"dimension": "1.5"}, "svm.dimension must be a whole number above 0"),
        ("svm", {"penalty": "inf"}, "svm.penalty must be a number above 0"),
        ("le", {"dropout": "1"}, "a share from 0 to below 1"),
    ],
)
def test_a_bad_setting_is_refused_before_any_work(name, fixed, message):
    with pytest.raises(ClassifierError, match=message):
        prepare(name, TREE, 3, fixed)


@pytest.mark.parametrize("name", METHODS)
def test_tuning_starts_from_the_defaults(name):
    model, grid = prepare(name, TREE, 3, {})
    assert [values[0] for values in grid.values()] == [getattr(model, setting) for setting in grid]


@pytest.fixture
def worked():
    """Four test firms of grain, and two methods whose answers in two runs are given."""
    protocol = plan(TREE, 3, TRAINING + [CodedFirm(firm, "3", "A11", "oats") for firm in "abcd"])

    def trial(name, *runs):
        answers = [
            {
                firm: [(code, 0.95 - place / 10), ("A11", 0.0)]
                for place, (firm, code) in enumerate(zip("abcd", codes.split(), strict=True))
            }
            for codes in runs
        ]
        return Trial(prepare(name, TREE, 3, {}), [Run(each, [1.0, 3.0], 0.5, 2**21) for each in answers])

    trials = {
        "svm": trial("svm", "A12 A11 C C", "A11 A11 C C"),
        "deepia": trial("deepia", "A11 A11 A11 A11", "A11 A11 A11 A12"),
    }
    costs = Costs(TREE, {"A": 0.1, "C": 0.3}, dict.fromkeys("abcd", 100))
    return {"source": "<firms>.csv", "scheme": "toy", "date": "2025-01-31"} | summarise(
        protocol, trials, costs
    )


def test_every_metric_of_a_worked_experiment(worked):
    assert means(worked)["svm"] == pytest.approx(
        {
            "accuracy": (1 / 4 + 2 / 4) / 2,
            "macro_f1": (2 / 5 / 3 + 2 / 3 / 2) / 2,
            "macro_f1_all": (2 / 5 + 2 / 3) / 2 / 8,
            "tree_distance": (10 / 4 + 8 / 4) / 2,
            "accuracy_at_50": 3 / 4,
            "accuracy_at_60": 3 / 4,
            "accuracy_at_70": 3 / 4,
            "top_5": 1,
            "calibration_error": ((0.95 + 0.05) / 2 + 0.15 + 0.75 + 0.65) / 4,
            "misclassification_cost": 10,
            "train_seconds": 2,
            "score_seconds": 0.5,
            "memory_mib": 2,
        }
    )


def test_the_spread_the_test_and_the_confusions_of_a_worked_experiment(worked):
    accuracy = worked["methods"]["deepia"]["metrics"]["accuracy"]
    assert (accuracy["runs"], accuracy["best_other"]) == ([1, 0.75], "svm")
    assert (accuracy["sd"], accuracy["p_runs"]) == pytest.approx((0.25 / 2**0.5, 1 - (8 / 10) ** 0.5))
    confusions = worked["methods"]["svm"]["confusions"]
    assert [(each["predicted"], each["firms"], each["of"]) for each in confusions] == [
        ("C", 2, 4),
        ("A12", 0.5, 4),
    ]
    assert (
        "(95% interval 40% to 100%). It leads svm by 50.0 percentage points, which could be chance"
        in verdict(worked)
    )


def test_the_best_is_marked_whether_high_or_low_is_good(worked):
    (name, cells), _ = tables(worked)[0].rows
    assert (name, cells[0].text, cells[3].text) == ("deepia", "87.5%", "0.25")
    assert all(cell.best for cell in cells)


def test_the_report_stands_alone_and_escapes_what_it_shows(worked):
    html = html_report(worked)
    assert "&lt;firms&gt;.csv" in html
    assert "C Banking" in html
    assert html.count("<polyline") == 2
    assert not any(outside in html for outside in ("<script", "<link", "src=", "href=", "url(", "http"))


@pytest.mark.parametrize("accuracy", [0.0, 0.5, 1.0])
def test_the_plots_labels_keep_apart_and_inside(accuracy):
    plot = rate_plot({name: {"5": None, "100": accuracy} for name in METHODS})
    labels = [line.label for line in plot["lines"]]
    assert min(np.diff(labels)) >= 14.9
    assert 0 < labels[0] < labels[-1] <= plot["bottom"]
