"""A user's own tree."""

import csv
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from classifier import Industry, IndustryTree
from reviewer.core.errors import Refusal
from reviewer.schemes.readers import read_scheme
from tests.reviewer.schemes.files import delimited, links, old_workbook, refusal, workbook

HEADER = ("code", "parent", "title", "definition")
ROWS = [
    ("01", "F", "Cafés, bars; pubs", 'Serves "drinks".\nOn the premises.'),
    ("F", "", "Food", ""),
    ("02", "F", "Bakers", "Bread – and cake."),
]
TREE = IndustryTree(Industry(code, title, parent or None, text) for code, parent, title, text in ROWS)
SAVES = {
    "csv": delimited,
    "bom": lambda path, rows: delimited(path, rows, "utf-8-sig", quoting=csv.QUOTE_ALL),
    "utf-16 tabs": lambda path, rows: delimited(path, rows, "utf-16", delimiter="\t"),
    "windows semicolons": lambda path, rows: delimited(path, rows, "cp1252", delimiter=";"),
    "bars": lambda path, rows: delimited(path, rows, delimiter="|"),
    "xlsx": workbook,
    "xls": old_workbook,
}


@pytest.fixture
def typed(tmp_path):
    def write(text, name="mine.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.mark.parametrize("save", SAVES)
@pytest.mark.parametrize("header", [HEADER, (" CODE ", "ParentCode", "Industry name", "Description")])
def test_a_file_as_people_save_it_gives_the_same_tree(tmp_path, save, header):
    rows = [("Our industries, 2026",), (), header, ROWS[0], ("", ""), *ROWS[1:], ("Source: the risk team",)]
    assert read_scheme("mine", [SAVES[save](tmp_path / "any.name", rows)]) == TREE


def test_lists_are_separated_by_lines_bars_or_semicolons(typed):
    path = typed(
        'code,parent,title,examples,index_entries,exclusions\nA,,<b>R&amp;D</b>,"- a; b\n- c",d|e; f,g; h\n'
    )
    expected = Industry("A", "R&D", None, "", ("a; b", "c"), ("d", "e; f"), ("g", "h"))
    assert read_scheme("mine", [path])["A"] == expected


def test_a_second_sheet_adds_index_entries_and_a_sheet_of_notes_is_skipped(tmp_path):
    index = [("Code", "Index entry"), (2, "Bagels"), (2, "Buns")]
    path = workbook(tmp_path / "mine.xlsx", [("Read me first",)], tree=[HEADER, *ROWS], index=index)
    assert read_scheme("mine", [path])["02"].index_entries == ("Bagels", "Buns")


def test_loading_again_changes_the_columns_given_and_keeps_the_rest(typed):
    tree = read_scheme("mine", [typed("code,parent,title\nF,,Food\n02,F,Bakeries\n")], known=TREE)
    assert list(tree) == [TREE["F"], Industry("02", "Bakeries", "F", "Bread – and cake.")]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("code,parent,title\n01,NULL,a\n011,1.0,b", {"01": None, "011": "01"}),
        ("code,parent,title\n0,,a\n1,0,b", {"0": None, "1": "0"}),
        ("code,parent,title\n1.0,,a\n11.0,1.0,b", {"1": None, "11": "1"}),
        ('sep=;\ncode;parent;title\n="01";;a\n\'011;01;"b" c', {"01": None, "011": "01"}),
        ("id,parent_id,code,name\n1,,2,a\n2,1,1,b", {"2": None, "1": "2"}),
        ("index,code,under,title\n0,X,,a\n1,Y,X,b", {"X": None, "Y": "X"}),
        ("code,parent,title,naics code\nX,,a,11\nY,X,b,111", {"X": None, "Y": "X"}),
        ("code,industry\nAG,a\nMINING,b", {"AG": None, "MINING": None}),
        ("code,title\n1,a\n11,b\n2,c\n21,d", {"1": None, "11": "1", "2": None, "21": "2"}),
        ("code,title\n1,a\n1.1,b\n1.11,c\n10,d", {"1": None, "1.1": "1", "1.11": "1", "10": None}),
        ("code,title\nA,a\n1,b\nB,c\n2,d", {"A": None, "1": "A", "B": None, "2": "B"}),
    ],
)
def test_parents_are_found_however_they_are_written(typed, text, expected):
    assert links(read_scheme("mine", [typed(text)])) == expected


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("B,A,b\nB,A,c", "row 4: the code B is a duplicate of row 3"),
        ("B,Z,b", "row 3: B has the parent Z, which is not in the file"),
        ("D,B,d\nB,C,b\nC,B,c", "row 4: B is its own ancestor, in a cycle of parents: B (row 4), C (row 5)."),
        ("B,B,b", "row 3: B is its own ancestor"),
        (",A,b", "row 3 has no code"),
        ("B,A,", "row 3: B has no title"),
        (f"{'B' * 51},A,b", "row 3: the code 'BBBBBBBBBBBBBBBBBBBB'... has more than 50"),
        ("B,A,b\0", "row 3 holds a NUL"),
        ("B\aC,A,b", "row 3: the code 'B\\x07C' holds a control character"),
        ("B,A,bars, pubs", "row 3 has more cells than the header"),
        ('B,A,"open\nC,A,c', "row 3: a quotation mark is not closed"),
        ('B,A,"open\nC,A,"c"', "row 3: a quotation mark is not closed"),
        (
            "\n".join(f"{'A' * (n + 1)},{'A' * n},t" for n in range(1, 21)),
            f"row 22: {'A' * 21} is more than 20",
        ),
    ],
)
def test_a_faulty_row_is_named(typed, rows, message):
    assert f"mine.csv, {message}" in refusal(typed(f"code,parent,title\nA,,a\n{rows}\n"))


def test_several_faults_are_named_at_once(typed):
    message = refusal(typed("code,parent,title\nA,,a\n" + "".join(f"B{n},Z,b\n" for n in range(12))))
    assert (message.count("has the parent Z"), message.splitlines()[-1]) == (10, "And 2 more.")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("code,title\n1,a\n2,b\n10,c", "row 3: the codes do not show where 2 belongs"),
        ("code,parent\nA,\nB,A", "has no title column"),
        ("code,parent,title", "has a header but no rows"),
        ("code,parent,title,Title\nA,,a,b", "two columns named title"),
        ("A,,Farming\nB,A,Wheat", "name the columns code, parent, title, definition"),
        ("firm_id,name,period,text,code\n1,Acme,2020,Makes anvils,11", "import_firms"),
        ("old,new\nAG,FARM", "load_concordance"),
        ("2017 Code,2017 Title,2022 Code,2022 Title\n11,a,12,b", "load_concordance"),
    ],
)
def test_a_table_that_is_no_tree_is_told_what_it_lacks(typed, text, message):
    assert message in refusal(typed(text))


texts = st.text("abé ,;|\"'\t=", min_size=1, max_size=12).map(lambda text: " ".join(f"x{text}".split()))


@st.composite
def trees(draw):
    codes = draw(st.lists(st.text("019AB.-", min_size=1, max_size=4), min_size=1, max_size=12, unique=True))
    codes = [code for code in codes if not re.fullmatch(r"[0-9]+\.0", code)] or ["A"]
    parents = [draw(st.sampled_from([None, *codes[:position]])) for position in range(len(codes))]
    industries = [
        Industry(code, draw(texts), parent, draw(texts)) for code, parent in zip(codes, parents, strict=True)
    ]
    return draw(st.permutations(industries))


def rows_of(industries, order=range(4)):
    rows = [HEADER, *((each.code, each.parent or "", each.title, each.definition) for each in industries)]
    return [[row[column] for column in order] for row in rows]


@given(trees(), st.sampled_from(sorted(SAVES)), st.permutations(range(4)))
def test_any_tree_survives_saving_in_any_order_of_rows_and_columns(tmp_path, industries, save, order):
    path = SAVES[save](tmp_path / "tree", rows_of(industries, order))
    assert read_scheme("mine", [path]) == IndustryTree(industries)


@given(trees(), st.data())
def test_any_parent_from_among_a_codes_descendants_is_named_as_a_cycle(tmp_path, industries, data):
    rows = rows_of(industries)
    row = data.draw(st.sampled_from(rows[1:]))
    row[1] = data.draw(st.sampled_from([row[0], *IndustryTree(industries).descendants(row[0])]))
    message = refusal(delimited(tmp_path / "tree.csv", rows))
    assert "cycle" in message and f"{row[0]} (row {rows.index(row) + 1})" in message


@given(trees(), st.data())
def test_damaged_bytes_give_a_tree_or_a_refusal_that_names_the_file(tmp_path, industries, data):
    path = SAVES[data.draw(st.sampled_from(["csv", "utf-16 tabs", "xlsx"]))](
        tmp_path / "hurt", rows_of(industries)
    )
    content = path.read_bytes()
    cut = data.draw(st.integers(0, 300))
    path.write_bytes(
        content[:cut] + data.draw(st.binary(max_size=6)) + content[cut + data.draw(st.integers(0, 9)) :]
    )
    try:
        tree = read_scheme("mine", [path])
    except Refusal as error:
        assert "hurt" in str(error)
    else:
        assert all(each.title and each.code.isprintable() for each in tree)


def test_a_tree_can_be_json_lines_and_a_broken_line_is_named(typed):
    text = '{"code": "A", "title": "a"}\n{"code": "B", "parent": "A", "title": "b"}\n'
    assert links(read_scheme("mine", [typed(text)])) == {"A": None, "B": "A"}
    assert "mine.csv, row 3: it is not valid JSON" in refusal(typed(text + '{"code":'))
