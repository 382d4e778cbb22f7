"""What the default model promises beyond the contract of every model."""

import socket
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.methods import fit_rows
from benchmarks.panels import latest, naics_split
from classifier import ClassifierError, DeepIA, Industry, IndustryTree, ModelFileError, load_model
from classifier.deepia import model as model_module
from classifier.deepia.evidence import kernel_ridge
from tests.toy import TREE, VOCABULARY, firms

IDS, CODES, TEXTS = map(list, zip(*firms(70), strict=True))
_, NEW_CODES, NEW_TEXTS = map(list, zip(*firms(42, prefix="new"), strict=True))


@pytest.fixture(scope="module")
def model():
    return DeepIA(TREE, 3).fit(TEXTS, CODES, firm_ids=IDS)


@pytest.fixture(scope="module")
def cold():
    return DeepIA(TREE, 3).fit([], [])


def chance_of(model, text, code):
    return dict(model.top_k([text], len(TREE))[0])[code]


def test_with_no_coded_firm_it_codes_from_the_scheme(cold):
    assert cold.score(NEW_TEXTS, NEW_CODES) > 0.9
    assert cold.held_out_ == []


def test_a_cold_model_can_be_saved(cold, tmp_path):
    cold.save(tmp_path / "model")
    np.testing.assert_allclose(load_model(tmp_path / "model").predict_proba(TEXTS), cold.predict_proba(TEXTS))


def test_titles_alone_match_words_of_like_meaning():
    tree = IndustryTree(replace(each, definition="", examples=(), index_entries=()) for each in TREE)
    assert DeepIA(tree, 3).fit([], []).predict(["cinema and movies", "mortgage lender"]).tolist() == [
        "B2",
        "C",
    ]


def test_it_can_pick_an_industry_that_has_no_firm(model):
    assert model.predict(["We keep bees and sell their honey"])[0] == "A22"


def test_each_further_example_makes_a_new_word_more_telling():
    examples = [f"zorblax quuxite {word}" for word in ("supplier", "maker", "group", "works", "trader")]
    models = [DeepIA(TREE, 3).fit(examples[:count], ["B12"] * count) for count in (0, 1, 5)]
    none, one, five = (chance_of(each, "zorblax quuxite", "B12") for each in models)
    assert none < 0.3 < 0.5 < one < five


def test_a_shallow_code_teaches_the_levels_that_it_reaches():
    texts = [f"zorblax quuxite {number}th" for number in range(10)]
    model = DeepIA(TREE, 3).fit(TEXTS + texts, CODES + ["A"] * 10)
    assert model.predict(["zorblax quuxite"], level=1)[0] == "A"
    assert model.predict(["zorblax apples", "zorblax cattle"]).tolist() == ["A12", "A21"]


def test_codes_below_the_focal_level_are_learned_too():
    assert (DeepIA(TREE, 1).fit(TEXTS, CODES).predict(NEW_TEXTS, level=3) == NEW_CODES).mean() > 0.9


def test_carrying_firms_into_later_periods_changes_nothing(model):
    periods = [period for period in range(3) for _ in IDS]
    carried = DeepIA(TREE, 3).fit(TEXTS * 3, CODES * 3, firm_ids=IDS * 3, periods=periods)
    np.testing.assert_array_equal(carried.predict_proba(NEW_TEXTS), model.predict_proba(NEW_TEXTS))
    assert carried.held_out_ == model.held_out_


@pytest.mark.parametrize(("old", "new"), [("B11", "B12"), ("B12", "B11")])
def test_recent_practice_outweighs_old_practice(old, new):
    texts = [f"zorblax quuxite {number}th" for number in range(20)]
    model = DeepIA(TREE, 3).fit(
        TEXTS + texts, CODES + [old] * 10 + [new] * 10, periods=[*np.arange(70) % 4, *[0] * 10, *[3] * 10]
    )
    assert model.predict(["zorblax quuxite"])[0] == new


def test_a_firms_new_code_replaces_its_old_one_and_keeps_its_last_real_text():
    model = DeepIA(TREE, 3).fit(["zorblax quuxite", "n/a"], ["A11", "C"], firm_ids="ff", periods=[1, 2])
    assert model.predict(["zorblax quuxite"])[0] == "C"


def test_coded_firms_without_text_do_no_harm():
    model = DeepIA(TREE, 3).fit(TEXTS + [""] * 7, CODES + list(VOCABULARY), firm_ids=[*IDS, *"abcdefg"])
    assert model.score(NEW_TEXTS, NEW_CODES) > 0.9


@pytest.mark.parametrize(
    "texts", [("小麦を栽培する", "銀行の預金業務"), ("выращивание пшеницы", "банковские вклады")]
)
def test_it_learns_from_other_scripts(texts):
    model = DeepIA(TREE, 3).fit([f"{text} x{n}" for n in range(4) for text in texts], ["A11", "C"] * 4)
    assert model.predict(texts).tolist() == ["A11", "C"]
    assert model.readable(texts).all()


def test_a_text_with_no_known_word_is_not_readable(model):
    assert model.readable(["qwzx vbnm", "of the", "qwzx " * 100 + "wheat"]).tolist() == [False, False, True]


def test_a_very_long_text_is_coded_by_a_model_of_short_ones(model):
    text = "We mill wheat and barley from our fields. " + "Risk factors could affect our results. " * 5000
    assert model.predict([text])[0] == "A11"


def test_a_scheme_of_one_industry_is_certain():
    model = DeepIA(IndustryTree([Industry("1", "")]), 1).fit(["wheat", "oats"], ["1", "1"])
    assert model.top_k(["anything", ""]) == [[("1", 1.0)]] * 2


def test_beyond_its_limits_it_samples_landmarks_and_validation_firms(monkeypatch):
    monkeypatch.setattr(kernel_ridge, "MAX_LANDMARKS", 30)
    monkeypatch.setattr(kernel_ridge, "ROWS_AT_ONCE", 16)
    monkeypatch.setattr(model_module, "MAX_VALIDATION_FIRMS", 25)
    first, second = (DeepIA(TREE, 3, seed=seed).fit(TEXTS, CODES, firm_ids=IDS) for seed in (0, 1))
    assert first.score(NEW_TEXTS, NEW_CODES) > 0.9
    assert len(first.held_out_) == 25
    assert [each.firm_id for each in first.held_out_] == [each.firm_id for each in second.held_out_]


def test_scores_are_calibrated_when_a_third_of_codes_are_noise():
    random = np.random.default_rng(0)

    def noisy(prefix):
        _, codes, texts = zip(*firms(600, prefix=prefix), strict=True)
        return texts, np.where(random.random(600) < 1 / 3, random.choice(list(VOCABULARY), 600), codes)

    model, (texts, codes) = DeepIA(TREE, 3).fit(*noisy("old")), noisy("new")
    assert model.predict_proba(texts).max(axis=1).mean() == pytest.approx(model.score(texts, codes), abs=0.06)


def test_reasons_name_the_phrases_entries_and_firms_of_the_suggested_industry(model):
    text = "Founded in Orléans, the company tends APPLE Orchards &amp; sells pears."
    best = model.suggest(text)[0]
    assert best.code == "A12"
    assert "APPLE Orchards" in best.reasons.phrases[0]
    assert best.reasons.index_entries == ("Apple orchards",)
    assert {CODES[IDS.index(firm)] for firm in best.reasons.similar_firms} == {"A12"}


def test_removing_the_phrases_lowers_the_score(model):
    text = "The company offers regional dairy cattle pasture services, and some cloud software."
    for suggestion in model.suggest(text, 2):
        rest = text
        for phrase in suggestion.reasons.phrases:
            rest = rest.replace(phrase, "")
        assert chance_of(model, rest, suggestion.code) < suggestion.score / 2


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(st.lists(st.sampled_from(["Wheat", "bárley", "oats.", "&amp;", "of", "小麦"]) | st.text(max_size=8)))
def test_any_text_gets_probabilities_and_phrases_as_it_wrote_them(model, words):
    text = " ".join(words)
    suggestions = model.suggest(text, len(TREE))
    assert sum(each.score for each in suggestions) == pytest.approx(1)
    assert all(phrase and phrase in text for each in suggestions for phrase in each.reasons.phrases)


def test_training_and_scoring_need_neither_torch_nor_a_network():
    script = (
        "import sys; sys.addaudithook(lambda event, _: event == 'socket.connect' and sys.exit(event));"
        "from classifier import DeepIA; from tests.toy import TREE;"
        "print(DeepIA(TREE, 3).fit(['oats'], ['A11']).suggest('wheat')[0].code, 'torch' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["A11", "False"]


def test_a_file_with_other_evidence_is_refused(model, tmp_path, monkeypatch):
    model.save(tmp_path / "model")
    monkeypatch.setattr(model_module, "SOURCES", model_module.SOURCES[1:])
    with pytest.raises(ModelFileError, match="Train it again"):
        load_model(tmp_path / "model")


def test_an_encoder_adds_what_only_it_knows(tmp_path):
    library = pytest.importorskip("sentence_transformers")
    modules = pytest.importorskip("sentence_transformers.sentence_transformer.modules")
    # Numbers are no words to the other evidence.
    vocabulary = [str(number) for number in range(10, 17)]
    library.SentenceTransformer(modules=[modules.BoW(vocabulary)]).save(str(tmp_path / "encoder"))
    texts = [f"firm {number}" for number in vocabulary]
    model = DeepIA(TREE, 3, encoder=str(tmp_path / "encoder"))
    model.fit(texts * 10, list(VOCABULARY) * 10, firm_ids=IDS).save(tmp_path / "model")
    assert model.predict(texts).tolist() == list(VOCABULARY)
    np.testing.assert_allclose(
        load_model(tmp_path / "model").predict_proba(texts), model.predict_proba(texts)
    )


def test_a_missing_encoder_is_named_and_never_fetched(tmp_path, monkeypatch):
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("It reached for the network."))
    with pytest.raises(ClassifierError, match="sentence-transformers"):
        DeepIA(TREE, 3, encoder=str(tmp_path / "absent")).fit([], [])


@pytest.mark.usefixtures("real_data")
def test_on_real_firms_a_few_hundred_decisions_code_most_new_ones():
    tree, training, _ = naics_split()
    coded, new = latest(training)[::8], latest(training)[1::8]
    model = fit_rows(DeepIA(tree, 3), coded)
    assert model.score([row.text for row in new], [row.code[:4] for row in new]) > 0.6
