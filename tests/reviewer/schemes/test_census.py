"""The Census NAICS workbooks."""

import re
from itertools import permutations

import pytest

from benchmarks.data import naics, naics_files
from reviewer.core.errors import Refusal
from reviewer.projects.services import create_project
from reviewer.schemes.readers import read_scheme
from reviewer.schemes.services import load_scheme
from tests.reviewer.schemes.files import delimited, level_sizes, refusal, workbook

DESCRIPTIONS = [
    ("Code", "Title", "Description"),
    ("31-33", "MakingT", "The Sector as a Whole\n\nMakes <b>things</b> &amp; stuff."),
    (321, "Wood (except Toys)T ", "NULL"),
    (3211, "MillsT", "NULL"),
    (32111, "CAT", "See industry description for 321111."),
    (
        321111,
        "Saws",
        "Cuts logs.\n\nIllustrative Examples:\n\nPlanks\t\nBeams\n\n\nCross-References. Those in--",
    ),
]
INDEX = [("NAICS22", "INDEX ITEM DESCRIPTION"), (321111, "Log sawing"), ("******", "Timber -- see type")]
CROSS = [("Code", "Cross-Reference"), (321111, "Carving--are classified in Subsector 321, Wood; and")]


@pytest.fixture
def files(tmp_path):
    return [workbook(tmp_path / f"{n}.xlsx", rows) for n, rows in enumerate([DESCRIPTIONS, INDEX, CROSS])]


def test_the_publishers_marks_are_cleaned_whatever_the_order(files):
    (tree,) = {read_scheme("mine", order) for order in permutations(files)}
    assert [each.title for each in tree] == ["Making", "Wood (except Toys)", "Mills", "CAT", "Saws"]
    assert [each.definition for each in tree] == ["Makes things & stuff.", "", "", "Cuts logs.", "Cuts logs."]
    saws = tree["321111"]
    assert tree.ancestors("321111") == ["31-33", "321", "3211", "32111"]
    assert (saws.examples, saws.index_entries) == (("Planks", "Beams"), ("Log sawing",))
    assert saws.exclusions == ("Carving are classified in Subsector 321, Wood.",)


def test_files_add_to_a_scheme_in_use_and_loading_again_loses_nothing(db, files):
    scheme = load_scheme(name="mine", paths=files[:1])
    create_project(name="p", scheme=scheme, level=3)
    ids = scheme.industry_ids
    load_scheme(name="mine", paths=files[1:])
    again = load_scheme(name="mine", paths=files[:1])
    assert (again.tree, again.industry_ids) == (read_scheme("mine", files), ids)


def test_a_scheme_in_use_keeps_its_codes(db, files, tmp_path):
    create_project(name="p", scheme=load_scheme(name="mine", paths=files), level=3)
    with pytest.raises(Refusal, match=r"A project uses mine.*321111"):
        load_scheme(name="mine", paths=[workbook(tmp_path / "less.xlsx", DESCRIPTIONS[:-1])])


def test_the_workbooks_saved_again_as_csv_give_the_same_tree(files, tmp_path):
    saved = [
        delimited(tmp_path / f"{n}.txt", rows, "utf-16", delimiter="\t")
        for n, rows in enumerate([CROSS, INDEX, DESCRIPTIONS])
    ]
    assert read_scheme("mine", saved) == read_scheme("mine", files)


def test_a_structure_workbook_loads_past_its_title_rows_and_footnote(files, tmp_path):
    rows = [
        ("2027 NAICS Structure",),
        ("Change Indicator", "2027 NAICS Code", "2027 NAICS Title"),
        *(("*", code, title) for code, title, _ in DESCRIPTIONS[1:]),
        ("T = the three countries agree",),
    ]
    structure = workbook(tmp_path / "structure.xlsx", rows)
    assert [each.title for each in read_scheme("mine", [structure])][:2] == ["Making", "Wood (except Toys)"]
    assert read_scheme("mine", [*files, structure]) == read_scheme("mine", files)
    assert "list different industries (such as 321111)" in refusal(files[0], workbook(structure, rows[:-2]))


def test_a_list_of_six_digit_codes_alone_asks_for_the_whole_structure(tmp_path):
    rows = [("2022 NAICS Code", "2022 NAICS Title"), (321111, "Saws")]
    assert "only six-digit codes" in refusal(workbook(tmp_path / "six.xlsx", rows))


def test_bad_files_are_named(files, tmp_path):
    (tmp_path / "text.xlsx").write_text("not a workbook")
    cases = {
        "do not list the industries": files[1:],
        "a second file": [files[0], files[0]],
        "other.xlsx, row 2: 999999 is not in": [
            files[0],
            workbook(tmp_path / "other.xlsx", [INDEX[0], (999999, "x")]),
        ],
        "parent 321, which is not": [workbook(tmp_path / "gap.xlsx", DESCRIPTIONS[:2] + DESCRIPTIONS[3:])],
        "text.xlsx": [tmp_path / "text.xlsx"],
        "No such file": [tmp_path / "absent.xlsx"],
        "not built in": [],
    }
    for cause, paths in cases.items():
        with pytest.raises(Refusal, match=cause):
            read_scheme("mine", paths)


@pytest.mark.parametrize(
    ("year", "sizes"), [(2017, [20, 99, 311, 709, 1057]), (2022, [20, 96, 308, 689, 1012])]
)
def test_the_real_workbooks_load_clean(real_data, year, sizes):
    tree = naics(year)
    assert level_sizes(tree) == sizes
    assert sum(len(each.index_entries) for each in tree) > 20_000
    assert all(tree.industries[i].definition for i in tree.frontier(5))
    marks = re.compile(r"NULL|</|Cross-[Rr]eferences\.|See industry description|Illustrative Examples")
    assert not [each.code for each in tree if marks.search(each.definition) or each.title.endswith("T")]


def test_files_of_two_editions_are_not_mixed(real_data):
    with pytest.raises(Refusal, match="of one edition"):
        read_scheme("mixed", [naics_files(2017)[0], naics_files(2022)[1]])


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("2-6_digit_2012_Codes.xls", [20, 99, 312, 713, 1065]),
        ("2-6 digit_2017_Codes.xlsx", [20, 99, 311, 709, 1057]),
        ("2-6 digit_2022_Codes.xlsx", [20, 96, 308, 689, 1012]),
    ],
)
def test_the_real_codes_workbooks_load(real_data, name, sizes):
    assert level_sizes(read_scheme("mine", [real_data / "schemes" / "naics" / name])) == sizes
