"""A look-alike of MSCI's workbook, with made-up industries."""

import pytest

from reviewer.schemes.readers import read_scheme
from tests.reviewer.schemes.files import delimited, links, refusal, workbook

_ = "\xa0"
ROWS = [
    ("GICS (Global Industry Classification Standard)",),
    ("Effective after close of business, 17 March 2023",),
    (),
    ("Sector", "", "Industry Group", "", "Industry", "", "Sub-Industry", ""),
    (10, "Power", 1010, "Power", 101010, "Rigs  & Wells (New Name)", 10101010, "Rigs"),
    (_, _, _, _, _, _, _, "Owners of rigs (new and used)."),
    (_, _, _, _, _, _, 10101020, "Pipes (Discontinued)"),
    (_, _, _, _, _, _, _, "Layers of pipes."),
    (_, _, _, _, _, _, 10101030, "Trusts (REITs)\n(New Name/ New Code/Definition Update)"),
    (_, _, _, _, _, _, _, "Holders of wells. (Definition Update)"),
    (_, _, _, _, 101020, "Peat (discontinued effective close of September 28, 2018)", 10102010, "Peat"),
    (_, _, _, _, _, _, _, "Cutters of peat."),
    (_, _, _, _, 101030, "Coke", 10103010, "Coke"),
    (_, _, _, _, _, _, _, "Discontinued effective close of August 31, 2016."),
    (),
    (
        15,
        "Stuff",
        1510,
        "Stuff",
        151010,
        "Glue",
        15101010,
        "Glue (Sector Change, New Code & Definition Update)",
    ),
    (_, _, _, _, _, _, _, "Makers of glue."),
    ("Names in bold have changed.",),
]


@pytest.mark.parametrize("save", [workbook, delimited])
def test_the_workbook_loads_without_tags_and_discontinued_rows(tmp_path, save):
    tree = read_scheme("mine", [save(tmp_path / "map", ROWS)])
    assert [(each.code, each.title, each.definition) for each in tree][4:] == [
        ("101010", "Rigs & Wells", ""),
        ("151010", "Glue", ""),
        ("10101010", "Rigs", "Owners of rigs (new and used)."),
        ("10101030", "Trusts (REITs)", "Holders of wells."),
        ("15101010", "Glue", "Makers of glue."),
    ]
    assert tree.ancestors("15101010") == ["15", "1510", "151010"]


@pytest.mark.parametrize("layout", ["filled down", "names first", "staggered"])
def test_other_exports_of_the_whole_structure_load(tmp_path, layout):
    tree = read_scheme("gics2023")
    rows = []
    for leaf in tree.industries[tree.span(4)]:
        pairs = [(code, tree[code].title) for code in (*tree.ancestors(leaf.code), leaf.code)]
        if layout == "staggered":
            rows += [("", "") * depth + pair for depth, pair in enumerate(pairs)]
            rows.append(("",) * 7 + (leaf.definition,))
        else:
            step = -1 if layout == "names first" else 1
            rows.append([*(cell for pair in pairs for cell in pair[::step]), leaf.definition])
    assert read_scheme("mine", [delimited(tmp_path / "gics.csv", rows)]) == tree


def test_only_the_first_sheet_of_several_editions_is_read(tmp_path):
    tree = read_scheme("mine", [workbook(tmp_path / "map.xlsx", ROWS[:6], earlier=ROWS)])
    assert links(tree) == {"10": None, "1010": "10", "101010": "1010", "10101010": "101010"}


@pytest.mark.parametrize(
    ("code", "message"),
    [
        (1510101, "'1510101' is not a GICS code of 8"),
        (20101010, "20101010 has the parent 201010, which is not"),
        (15101010, "the code 15101010 is a duplicate"),
    ],
)
def test_a_faulty_gics_row_is_named(tmp_path, code, message):
    assert f"row 19: {message}" in refusal(
        workbook(tmp_path / "map.xlsx", [*ROWS, (_,) * 6 + (code, "Tape")])
    )
