"""The built-in index: its files, and the schemes that it reaches."""

from dataclasses import replace

import pytest

from benchmarks.data import naics
from classifier import DeepIA, Industry, IndustryTree, load_model
from classifier.index.editions import EDITIONS, titles
from classifier.index.files import FOLDER, listings
from classifier.index.matching import built_in_index
from reviewer.schemes.readers import read_scheme
from tests import toy

BUILT_IN = ["naics2022", "nace2", "isic4", "gics2018", "gics2023", "sic1987"]


def leaves(tree):
    return [code for code, is_leaf in zip(tree.codes, tree.is_leaf, strict=True) if is_leaf]


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_lowest_industry_of_a_built_in_scheme_has_entries(name):
    tree = read_scheme(name)
    found = built_in_index(tree)
    # The SEC's own codes, such as its padded groups, are not part of SIC 1987.
    published = [code for code in leaves(tree) if name != "sic1987" or code in titles(name)]
    assert len(published) > 150
    assert [code for code in published if code not in found or len(found[code].entries) < 8] == []


@pytest.mark.parametrize("edition", EDITIONS)
def test_a_data_file_is_sorted_and_has_each_entry_once(edition):
    lines = (FOLDER / f"{edition}.tsv").read_text(encoding="utf-8").splitlines()
    rows = [(code, entry.casefold()) for code, entry in (line.split("\t") for line in lines)]
    assert rows == sorted(set(rows))
    assert {code for code, _ in rows} <= set(titles(edition))


@pytest.mark.parametrize("edition", ["naics2017", "naics2012", "nace2.1", "isic5"])
def test_every_lowest_industry_of_another_edition_has_entries(edition):
    longest = max(map(len, titles(edition)))
    lowest = {code for code in titles(edition) if len(code) == longest}
    assert {code for code, listing in listings(edition).items() if listing.entries} == lowest


def test_a_common_industry_has_more_text_than_a_rare_one():
    restaurants, uranium = (listings("naics2022")[code].entries for code in ("722511", "212290"))
    assert len(restaurants) > 3 * len(uranium)


def test_a_code_that_changed_its_meaning_gets_the_entries_of_its_own_edition(real_data):
    found = built_in_index(naics(2017))
    assert set(listings("naics2022")["513210"].entries) <= set(found["511210"].entries)
    assert "513210" not in found


def test_a_translation_is_recognised_by_its_codes():
    tree = read_scheme("nace2")
    translated = IndustryTree(replace(each, title=f"Titre {each.code}") for each in tree)
    assert built_in_index(translated) == built_in_index(tree) != {}


def test_a_national_version_without_dots_gets_the_entries_of_its_classes():
    tree = read_scheme("nace2")
    plain = [
        replace(each, code=each.code.replace(".", ""), parent=each.parent and each.parent.replace(".", ""))
        for each in tree
    ]
    national = IndustryTree([*plain, Industry("56101", "Licensed restaurants", "5610")])
    assert built_in_index(national)["5610"] == built_in_index(tree)["56.10"]


def test_a_flat_national_list_gets_the_entries_of_the_classes_that_it_does_not_divide():
    tree = read_scheme("nace2")
    flat = IndustryTree(
        Industry(f"{code.replace('.', '')}0", tree[code].title) for code in leaves(tree)[:400]
    )
    assert built_in_index(flat)["01110"] == built_in_index(tree)["01.11"]


def test_a_partial_version_shares_only_where_code_and_title_agree():
    tree = read_scheme("naics2022")
    part = [each for each in tree if each.code.startswith(("72", "62"))]
    changed = IndustryTree(
        replace(each, title="Ice hotels") if each.code == "721120" else each for each in part
    )
    found = built_in_index(changed)
    assert found["722511"] == built_in_index(tree)["722511"]
    assert "721120" not in found


def test_an_unrelated_scheme_gets_nothing():
    assert built_in_index(toy.TREE) == {}
    numbered = IndustryTree(Industry(str(code), f"Risk class {code}") for code in range(10, 100))
    assert built_in_index(numbered) == {}


def test_a_saved_model_keeps_its_entries_and_labels_them(tmp_path):
    tree = read_scheme("gics2018")
    entry = built_in_index(tree)["25301040"].entries[0]
    own = [("25301040", "zorblax canteens")]
    DeepIA(tree, 4, added_entries=own).fit([], []).save(tmp_path / "model")
    model = load_model(tmp_path / "model")
    (written,), (added,) = (model.suggest(text, 1, among=["25301040"]) for text in (entry, "zorblax"))
    assert (entry in written.reasons.model_written_entries, written.reasons.index_entries) == (True, ())
    assert added.reasons.index_entries == ("zorblax canteens",)
    assert "zorblax canteens" not in added.reasons.model_written_entries
    assert model.predict(["zorblax"])[0] == "25301040"
    for off in ({"removed_entries": [("25301040", entry)]}, {"built_in_index": False}):
        (without,) = DeepIA(tree, 4, **off).fit([], []).suggest(entry, 1, among=["25301040"])
        assert entry not in without.reasons.model_written_entries
