"""Reading any text into terms and vectors."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from classifier.text import counts
from classifier.text.counts import count_terms
from classifier.text.static import unit
from classifier.text.tokens import spans, split

repeatable = settings(derandomize=True, deadline=None, max_examples=60, database=None)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Société Générale", ["societe", "generale"]),
        ("Socie\u0301te\u0301", ["societe"]),
        ("STRAẞE", ["strasse"]),
        ("Oil &amp; gas—drilling", ["oil", "gas", "drilling"]),
        ("Выращивание Пшеницы", ["выращивание", "пшеницы"]),
        ("小麦農場", ["小", "麦", "農", "場"]),
        ("खेती बाड़ी", ["खेती", "बाड़ी"]),
        ("3D manu\xadfacturing", ["3d", "manufacturing"]),
    ],
)
def test_words_of_any_script_are_kept_and_can_be_found_again(text, words):
    assert [word.decode() for word in split(text)] == words
    assert [word.decode() for word, _, _ in spans(text)] == words


def test_forms_of_a_word_are_one_term():
    assert count_terms(["Manufactures"]).keys.tolist() == count_terms(["manufacturing"]).keys.tolist()


def test_a_pair_skips_small_words_but_not_a_full_stop():
    assert np.diff(count_terms(["oil and gas", "oil. Gas", "of the 1999"]).ends).tolist() == [3, 2, 0]


def test_an_early_word_weighs_more_than_a_late_one():
    read = count_terms(["wheat " + "company " * 50 + "barley"])
    amounts = dict(zip(read.keys, read.amounts, strict=True))
    wheat, barley = count_terms(["wheat", "barley"]).keys
    assert amounts[wheat] > 3 * amounts[barley]


def test_a_long_text_keeps_a_word_that_it_repeats_only_at_its_end():
    text = " ".join(f"word{number}" for number in range(5000)) + " uranium" * 50
    read = count_terms([text])
    assert len(read.keys) == counts.MAX_TERMS
    assert count_terms(["uranium"]).keys[0] in read.keys


@repeatable
@given(st.lists(st.text(st.characters(exclude_categories=()), max_size=80), min_size=1, max_size=5))
def test_any_text_is_read_exactly_alike_in_any_batch(texts):
    together, alone = count_terms(texts), count_terms(texts[-1:])
    np.testing.assert_array_equal(together.keys[together.ends[-2] :], alone.keys)
    np.testing.assert_array_equal(together.amounts[together.ends[-2] :], alone.amounts)
    np.testing.assert_array_equal(together.dense[-1], alone.dense[0])
    assert np.isfinite(together.lead).all()


def test_reading_in_parts_changes_nothing(monkeypatch):
    texts = ["wheat and barley", "", "cloud software " * 40, "deposits"]
    whole = count_terms(texts)
    monkeypatch.setattr(counts, "CHARACTERS_AT_ONCE", 300)
    for expected, found in zip(whole, count_terms(texts), strict=True):
        np.testing.assert_array_equal(expected, found)


def test_products_of_unit_vectors_are_exact_in_single_precision():
    vectors = unit(np.random.default_rng(0).normal(size=(40, 256)))
    np.testing.assert_array_equal(vectors @ vectors.T, vectors.astype(float) @ vectors.astype(float).T)
