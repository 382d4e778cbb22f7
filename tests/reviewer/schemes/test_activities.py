"""ISIC and NACE."""

import csv

import pytest

from reviewer.schemes.readers import read_scheme
from tests.reviewer.schemes.files import as_numbers, delimited, level_sizes, links, refusal, workbook

ISIC = [
    ("Code", "Description"),
    ("A", "Agriculture"),
    *(
        (code, f"Title {code}")
        for code in ["01", "011", "0111", "012", "0121", "C", "11", "110", "1101", "12"]
    ),
]
NACE = [
    (
        "Level",
        "Code",
        "Parent",
        "Description",
        "This item includes",
        "This item also includes",
        "Rulings",
        "This item excludes",
    ),
    ("1", "A", "", "FARMING", "", "", "", ""),
    ("2", "01", "A", "Crops", "", "", "", ""),
    ("3", "01.5", "01", "Mixed", "", "", "", ""),
    (
        *("4", "01.50", "01.5", "Mixed farms"),
        "Farms of both kinds.\n \nThis class includes:\n- growing of:\n  . wheat\n  . rye\n- herding",
        "This class also includes:\n- beekeeping",
        "- Quail eggs",
        "This class excludes:\n- rice, see 01.12\n- hunting, see 01.70",
    ),
]


def test_isic_divisions_lie_under_the_section_above_them(tmp_path):
    tree = read_scheme("mine", [delimited(tmp_path / "isic.txt", ISIC)])
    assert (tree.ancestors("0121"), tree.ancestors("1101")) == (["A", "01", "012"], ["C", "11", "110"])


@pytest.mark.parametrize("columns", [slice(None), slice(1, None)])
def test_isics_explanatory_notes_have_the_codes_of_its_structure(tmp_path, columns):
    names = ["Code", "Code (with Section)", "Title", "Introductory Text", "Includes Also", "Excludes"]
    rows = [
        [f"ISIC Rev 5 {name}" for name in names],
        ["A", "A", "Farming", "", "", ""],
        ["01", "A01", "Crops", "Growing things.", "- seed", "- logging"],
    ]
    crops = read_scheme("mine", [workbook(tmp_path / "notes.xlsx", [row[columns] for row in rows])])["01"]
    assert (crops.parent, crops.definition, crops.exclusions) == ("A", "Growing things.\nseed", ("logging",))


@pytest.mark.parametrize("subclass", ["01.11Z", "01.11.0"])
def test_a_national_version_of_nace_has_a_fifth_level(tmp_path, subclass):
    rows = [("Code", "Title"), *((code, "Crops") for code in ("A", "01", "01.1", "01.11", subclass))]
    tree = read_scheme("mine", [delimited(tmp_path / "national.csv", rows)])
    assert tree.ancestors(subclass) == ["A", "01", "01.1", "01.11"]


def test_eurostats_newer_export_loads(tmp_path):
    rows = [
        (
            "ORDER_KEY",
            "ID",
            "CODE",
            "HEADING",
            "PARENT_ID",
            "PARENT_CODE",
            "LEVEL",
            "Includes",
            "IncludesAlso",
        ),
        (1, "A", "A", "FARMING", "", "", 1, "", ""),
        (2, "01", "01", "Crops", "A", "A", 2, "", ""),
        (3, "011", "01.1", "Annual crops", "01", "01", 3, "- wheat", "- seed"),
    ]
    tree = read_scheme("mine", [workbook(tmp_path / "nace.xlsx", rows)])
    assert (tree.ancestors("01.1"), tree["01.1"].definition) == (["A", "01"], "wheat\nseed")


@pytest.mark.parametrize("step", [1, -1])
def test_nace_notes_lose_their_headings_and_bullets_in_any_order_of_columns(tmp_path, step):
    farms = read_scheme("mine", [delimited(tmp_path / "nace.csv", [row[::step] for row in NACE])])["01.50"]
    assert farms.definition == "Farms of both kinds.\ngrowing of: wheat; rye\nherding\nbeekeeping"
    assert (farms.examples, farms.exclusions) == (("Quail eggs",), ("rice, see 01.12", "hunting, see 01.70"))


@pytest.mark.parametrize("rows", [ISIC, NACE])
def test_zeros_that_a_spreadsheet_dropped_are_restored(tmp_path, rows):
    saved = workbook(tmp_path / "saved.xlsx", as_numbers(rows))
    assert read_scheme("mine", [saved]) == read_scheme("mine", [delimited(tmp_path / "clean.csv", rows)])


@pytest.mark.parametrize("rows", [[ISIC[0], *sorted(ISIC[1:])], [row for row in ISIC if row[0] != "012"]])
def test_isic_sorted_or_with_a_row_missing_is_refused(tmp_path, rows):
    assert "the codes do not show where" in refusal(delimited(tmp_path / "isic.txt", rows))


@pytest.mark.parametrize(
    ("name", "file", "sizes", "definitions"),
    [
        ("isic4", "isic/ISIC_Rev_4_english_structure.txt", [21, 88, 238, 419], 0),
        ("nace2", "nace/NACE_REV2_20180910_105408.csv", [21, 88, 272, 615], 786),
    ],
)
def test_the_real_files_match_the_built_in_schemes(real_data, tmp_path, name, file, sizes, definitions):
    path = real_data / "schemes" / file
    tree, built_in = read_scheme("mine", [path]), read_scheme(name)
    assert (level_sizes(tree), links(tree)) == (sizes, links(built_in))
    assert [each.title for each in tree] == [each.title for each in built_in]
    assert sum(bool(each.definition) for each in tree) == definitions
    with path.open(encoding="utf-8", newline="") as lines:
        saved = workbook(tmp_path / "saved.xlsx", as_numbers(csv.reader(lines)))
    assert read_scheme("mine", [saved]) == tree
