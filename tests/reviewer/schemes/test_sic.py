"""OSHA's SIC manual and the SEC's list."""

import pytest

from benchmarks.data import read_panel
from reviewer.schemes.readers import read_scheme
from tests.reviewer.schemes.files import delimited, level_sizes, links, refusal, workbook

MANUAL = [
    (
        "sic_code",
        "sic_name",
        "group_code",
        "group_name",
        "division_code",
        "division_name",
        "sic_description",
        "sic_examples",
    ),
    (111, "Wheat", 1, "Crops", "A", "Farming And Fishing", "Grows wheat.", "Wheat farms"),
    (112, "Rice", 1, "Crops", "A", "Farming And Fishing", "Grows rice.", "Rice farms"),
    (
        2013,
        "Sausages",
        20,
        "Food",
        "D",
        "Making",
        "Cures meat. Abattoirs are classified in Industry 2011.",
        "BaconÄmfpm\nHam",
    ),
]
SEC = [
    ("SIC4_cd", "AD_office", "industry_title"),
    (100, 5, "CROPS & SEEDS"),
    (2013, 4, "SAUSAGES"),
    (6770, 9, "BLANK CHECKS"),
    (8888, 99, "FOREIGN GOVERNMENTS"),
]


@pytest.fixture
def manual(tmp_path):
    return workbook(tmp_path / "manual.xlsx", MANUAL)


@pytest.fixture
def sec(tmp_path):
    return delimited(tmp_path / "sec.csv", SEC)


def test_the_manual_has_four_levels_and_its_exclusions_apart(manual):
    tree = read_scheme("mine", [manual])
    assert [tree[code].title for code in tree.ancestors("0111")] == [
        "Farming and Fishing",
        "Crops",
        "Cash Grains",
    ]
    sausages = tree["2013"]
    assert (sausages.definition, sausages.exclusions) == (
        "Cures meat.",
        ("Abattoirs are classified in Industry 2011.",),
    )
    assert sausages.index_entries == ("Bacon (made from purchased materials)", "Ham")


def test_every_sec_code_is_a_leaf_under_its_major_group(sec):
    tree = read_scheme("sic", [sec])
    assert [tree.codes[i] for i in tree.frontier(4)] == ["0100", "2013", "6770", "8888"]
    assert tree.ancestors("0100") == ["A", "01", "010"]
    assert [tree[code].title for code in ("20", "88")] == ["Food and Kindred Products", "FOREIGN GOVERNMENTS"]


def test_the_secs_page_reads_as_its_csv_does(sec, tmp_path):
    rows = "".join(f"<tr><td>{code}<td>Office<td>{title.replace('&', '&amp;')}" for code, _, title in SEC[1:])
    table = f"<table><tr><th>SIC<br>Code</th><th>Office</th><th>Industry Title</th></tr>{rows}</table>"
    (tmp_path / "page").write_text(f"<!DOCTYPE html><table><tr><td>Home</td><td>{table}</td></tr></table>")
    assert read_scheme("mine", [tmp_path / "page"]) == read_scheme("mine", [sec])


def test_the_manual_explains_the_secs_codes_whichever_comes_first(sec, manual):
    both = read_scheme("mine", [sec, manual])
    assert links(both) == links(read_scheme("mine", [sec]))
    assert (both["2013"].title, both["2013"].definition) == ("SAUSAGES", "Cures meat.")
    assert (both["0100"].definition, both["0100"].index_entries) == (
        "Covers: Wheat; Rice.",
        ("Wheat farms", "Rice farms"),
    )
    assert read_scheme("mine", [manual, sec]) == both
    assert read_scheme("mine", [manual], read_scheme("mine", [sec])) == both
    assert read_scheme("mine", [sec], read_scheme("mine", [manual])) == both
    assert read_scheme("mine", [sec], both)["0100"] == both["0100"]


@pytest.mark.parametrize(
    ("code", "message"),
    [("28x4", "'28x4' is not a four-digit SIC code"), ("0100", "the code 0100 is a duplicate")],
)
def test_a_faulty_sic_code_is_named(tmp_path, code, message):
    assert f"row 6: {message}" in refusal(delimited(tmp_path / "sec.csv", [*SEC, (code, 1, "X")]))


def test_the_real_manual_has_the_built_in_schemes_shape(real_data):
    tree = read_scheme("mine", [real_data / "schemes" / "sic" / "osha_sic_manual.csv"])
    assert (level_sizes(tree), links(tree)) == ([10, 83, 416, 1005], links(read_scheme("sic1987")))
    assert sum(bool(each.definition) for each in tree) == 1003


def test_the_real_sec_lists_hold_every_filers_code(real_data):
    folder = real_data / "schemes" / "sic"
    (tree,) = {read_scheme("sec", [folder / name]) for name in ("SEC_SIC_list.htm", "sec_combined.csv")}
    assert level_sizes(tree) == [10, 75, 282, 444]
    for code in {row.code for row in read_panel("sic_10k_items")}:
        assert (tree.level(code), tree.roll_up(code, 2)) == (4, code[:2])
    explained = read_scheme("sec", [folder / "osha_sic_manual.csv"], tree)
    assert links(explained) == links(tree)
    assert sum(bool(each.definition) for each in explained) == 422
