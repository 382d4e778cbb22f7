"""What every model, and every method that it is compared with, promises."""

import json
import subprocess
import sys
from functools import cache

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

from classifier import ClassifierError, load_model
from classifier.registry import METHODS, MODELS, method_class
from classifier.sharing import sharing
from tests.toy import SMALL, TREE, firms

IDS, CODES, TEXTS = map(list, zip(*firms(140), strict=True))
PERIODS = ["2020"] * 105 + ["2021"] * 35
_, NEW_CODES, NEW_TEXTS = map(list, zip(*firms(42, prefix="new"), strict=True))
ODD_TEXTS = ["", "   ", "N/A", "小麦を栽培する農場", "Société de vergers à pommes", "wheat barley " * 5_500]
# For the tests that fit several times over. A project can run only on the models.
MODELS_FIRST = [pytest.param(name, marks=[] if name in MODELS else pytest.mark.thorough) for name in METHODS]


def build(name, level=3, seed=0):
    return method_class(name)(TREE, level, seed=seed, **SMALL[name])


def fit(model, progress=None):
    return model.fit(TEXTS, CODES, firm_ids=IDS, periods=PERIODS, progress=progress)


@cache
def fitted(name):
    """A fitted model, and the progress that it reported."""
    reported = []
    return fit(build(name), lambda done, stage: reported.append(done)), reported


@pytest.fixture(params=METHODS)
def model(request):
    return fitted(request.param)[0]


def test_it_learns_to_code_new_firms(model):
    assert model.score(NEW_TEXTS, NEW_CODES) > 0.9


@pytest.mark.parametrize("level", [1, 2, 3])
def test_probabilities_sum_to_one_at_every_level(model, level):
    proba = model.predict_proba(NEW_TEXTS + ODD_TEXTS, level=level)
    assert proba.shape == (len(NEW_TEXTS + ODD_TEXTS), len(model.codes_at(level)))
    np.testing.assert_allclose(proba.sum(axis=1), 1, atol=1e-6)


def test_a_parent_is_as_likely_as_its_children_together(model):
    leaves = dict(zip(model.codes_at(3), model.predict_proba(NEW_TEXTS, level=3).T, strict=True))
    parents = dict(zip(model.codes_at(2), model.predict_proba(NEW_TEXTS, level=2).T, strict=True))
    np.testing.assert_allclose(parents["A1"], leaves["A11"] + leaves["A12"], atol=1e-6)


def test_shallow_leaves_and_industries_without_firms_are_classes(model):
    assert sorted(model.classes_) == ["A11", "A12", "A21", "A22", "B11", "B12", "B2", "C"]


def test_a_score_does_not_depend_on_the_batch(model):
    together = model.predict_proba(NEW_TEXTS)
    np.testing.assert_allclose(model.predict_proba(NEW_TEXTS[::-1])[::-1], together, atol=1e-7, rtol=0)
    np.testing.assert_allclose(model.predict_proba(NEW_TEXTS[5:6]), together[5:6], atol=1e-7, rtol=0)


@pytest.mark.parametrize("name", MODELS_FIRST)
def test_a_seeded_run_repeats(name):
    model = fitted(name)[0]
    np.testing.assert_array_equal(fit(clone(model)).predict_proba(NEW_TEXTS), model.predict_proba(NEW_TEXTS))


def test_saved_models_score_alike_in_another_process_without_django(tmp_path):
    for name in METHODS:
        fitted(name)[0].save(tmp_path / name)
    script = (
        "import json, sys; sys.modules['django'] = None; from classifier import load_model;"
        "texts = json.load(sys.stdin);"
        "print(json.dumps([load_model(path).predict_proba(texts).tolist() for path in sys.argv[1:]]))"
    )
    command = [sys.executable, "-c", script, *(tmp_path / name for name in METHODS)]
    output = subprocess.run(command, input=json.dumps(NEW_TEXTS), text=True, capture_output=True, check=True)
    for name, proba in zip(METHODS, json.loads(output.stdout), strict=True):
        np.testing.assert_allclose(
            proba, fitted(name)[0].predict_proba(NEW_TEXTS), atol=1e-7, rtol=0, err_msg=name
        )


def test_a_saved_model_keeps_its_tree_settings_and_reasons(model, tmp_path):
    model.save(tmp_path / "model")
    loaded = load_model(tmp_path / "model")
    assert loaded.get_params() == model.get_params()
    assert loaded.held_out_ == model.held_out_
    assert loaded.suggest(NEW_TEXTS[0])[0].reasons == model.suggest(NEW_TEXTS[0])[0].reasons


def test_each_held_out_firm_has_one_prediction(model):
    held = [each.firm_id for each in model.held_out_]
    assert len(held) == len(set(held)) >= 35
    assert set(held) <= set(IDS)
    assert all(each.code in model.classes_ and 0 < each.score <= 1 for each in model.held_out_)


@pytest.mark.parametrize("name", METHODS)
def test_held_out_predictions_cannot_memorise_a_firm(name):
    """Codes are random and each text has its own word, so only a leak could be accurate."""
    codes = np.random.default_rng(0).choice(["A11", "A12", "B11", "B12"], size=120).tolist()
    texts = [f"trading {chr(97 + n // 12)}{chr(97 + n % 12)}zorq " * 5 for n in range(120)]
    ids = [str(n) for n in range(120)]
    model = build(name).fit(texts * 2, codes * 2, firm_ids=ids * 2, periods=[1] * 120 + [2] * 120)
    assert np.mean([each.code == codes[int(each.firm_id)] for each in model.held_out_]) < 0.6


def test_suggestions_come_likeliest_first(model):
    suggestions = model.suggest(NEW_TEXTS[0], 3)
    assert [(each.code, each.score) for each in suggestions] == model.top_k(NEW_TEXTS[:1], 3)[0]
    assert suggestions[0].code == model.predict(NEW_TEXTS[:1])[0]
    assert suggestions[0].score >= suggestions[1].score >= suggestions[2].score


def test_empty_and_placeholder_texts_are_not_readable(model):
    assert model.readable(["", "n/a", "12345", "wheat"]).tolist() == [False, False, False, True]


def test_no_texts_give_no_rows(model):
    assert model.predict_proba([]).shape == (0, len(model.classes_))


@pytest.mark.parametrize("name", MODELS_FIRST)
def test_any_level_can_be_focal_and_a_code_can_be_above_it(name):
    codes = [code if number % 9 else code[0] for number, code in enumerate(CODES)]
    with sharing():
        for level in (1, 2):
            model = build(name, level).fit(TEXTS, codes)
            assert model.score(NEW_TEXTS, [TREE.roll_up(code, level) for code in NEW_CODES]) > 0.9


@pytest.mark.parametrize("name", METHODS)
def test_one_coded_firm_is_enough_to_train(name):
    assert build(name).fit(["wheat fields"], ["A11"]).predict(["wheat fields"])[0] == "A11"


@pytest.mark.parametrize("name", METHODS)
def test_progress_only_rises(name):
    seen = fitted(name)[1]
    assert seen == sorted(seen)
    assert 0 <= seen[0] < seen[-1] <= 1


@pytest.mark.parametrize("name", METHODS)
def test_bad_input_is_named(name):
    with pytest.raises(NotFittedError):
        build(name).predict(["wheat"])
    with pytest.raises(ClassifierError, match="'Z9' is not a code"):
        build(name).fit(["wheat"], ["Z9"])
    with pytest.raises(ClassifierError, match="2 texts but 1 codes"):
        build(name).fit(["wheat", "oats"], ["A11"])
    with pytest.raises(ClassifierError, match="levels are 1 to 3"):
        build(name, level=4).fit(["wheat"], ["A11"])
    with pytest.raises(ClassifierError, match="not one string"):
        build(name).fit("wheat", ["A11"])
