"""A table gives the same export however it was saved."""

import csv
import gzip
import io
import json
import zipfile
from datetime import date

import openpyxl
import pyarrow.parquet
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from classifier import Industry, IndustryTree
from reviewer.core.errors import Refusal
from reviewer.firms.export import FORMATS, export_rows
from reviewer.firms.importing.cells import clean_period, clean_text, guard_formula, unguard_formula
from reviewer.firms.importing.codes import CodeReader
from reviewer.firms.importing.entries import ReadOptions
from reviewer.firms.importing.files import read_entries
from reviewer.firms.importing.service import import_firms
from reviewer.projects.services import create_project
from reviewer.tabular import archives
from tests.building import HEADER, exported, import_rows

ROWS = [
    ["001", "Café Müller & Söhne", "2020", 'Grows oats; sells "the best", it’s said.\nSecond line', "A11"],
    ["b7", "Reel, Inc.", "2021", "Makes films for €5 – or less", ""],
]
CLEAN = [[row[0], row[1], row[2], row[4], row[3]] for row in ROWS]


def delimited(rows=(HEADER, *ROWS), encoding="utf-8", **dialect):
    buffer = io.StringIO()
    csv.writer(buffer, **dialect).writerows(rows)
    return buffer.getvalue().encode(encoding)


def saved(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def xlsx(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("firms")
    for number, row in enumerate([HEADER, *ROWS]):
        for column, cell in enumerate(row):
            sheet.write(number + 2, column + 1, int(cell) if cell.startswith("20") else cell)
    return saved(book.save)


def zipped(**members):
    def write(buffer):
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in members.items():
                archive.writestr(name, data)

    return saved(write)


RECORDS = [
    {name: cell for name, cell in zip(HEADER, row, strict=True) if cell} | {"period": int(row[2])}
    for row in ROWS[::-1]
]
DATED = [[*row[:2], date(int(row[2]), 12, 31), *row[3:]] for row in ROWS]
FORMS = {
    "clean": delimited,
    "bom": lambda: delimited(encoding="utf-8-sig"),
    "utf-16 tabs": lambda: delimited(encoding="utf-16", delimiter="\t"),
    "utf-16 without a mark": lambda: delimited(encoding="utf-16-le"),
    "windows semicolons": lambda: delimited(encoding="cp1252", delimiter=";"),
    "a sep line": lambda: b"sep=;\r\n" + delimited(delimiter=";"),
    "old mac line ends": lambda: delimited(lineterminator="\r", quoting=csv.QUOTE_ALL),
    "title and empty rows": lambda: delimited(
        [["Firms, 2020"], [], ["", ""], HEADER, [], ROWS[0], [""] * 5, ROWS[1], []]
    ),
    "shouted and padded": lambda: delimited(
        [
            [f" {cell.upper().replace('_', ' ')} " for cell in HEADER],
            *([f" {c} " for c in row] for row in ROWS),
        ]
    ),
    "compustat names": lambda: delimited(
        [["gvkey", "conm", "fyear", "busdesc", "toy", "sic"], *([*row, "1"] for row in ROWS)]
    ),
    "dates": lambda: delimited([HEADER, *([*row[:2], f"31/12/{row[2]}", *row[3:]] for row in ROWS)]),
    "entities": lambda: delimited().replace(b"&", b"&amp;").replace("é".encode(), b"&eacute;"),
    "mojibake": lambda: delimited().decode("cp1252").encode(),
    "two files joined": lambda: (
        delimited([HEADER, ROWS[0]], "utf-8-sig") + delimited([HEADER, ROWS[1]], "utf-8-sig")
    ),
    "gzip": lambda: gzip.compress(delimited()),
    "zip": lambda: zipped(
        **{
            "../a.csv": delimited([HEADER, ROWS[0]]),
            "b/c.xlsx": xlsx([HEADER, ROWS[1]]),
            "__MACOSX/._a": b"\0",
        }
    ),
    "xlsx": lambda: xlsx([["Read me"]], [["A title"], [], HEADER, *DATED]),
    "xlsx gzipped": lambda: gzip.compress(xlsx([HEADER, *ROWS])),
    "xls": xls,
    "json lines": lambda: "\n\n".join(["# firms", *map(json.dumps, RECORDS)]).encode(),
    "json array": lambda: json.dumps(RECORDS, indent=1, ensure_ascii=False).encode("utf-16"),
    "parquet": lambda: saved(
        lambda file: pyarrow.parquet.write_table(pyarrow.Table.from_pylist(RECORDS[::-1]), file)
    ),
}


def import_bytes(project, tmp_path, data, **options):
    (tmp_path / "upload").write_bytes(data)
    return import_firms(project=project, paths=[tmp_path / "upload"], **options)


def contents(project):
    return [
        [row[each] for each in ("firm_id", "name", "period", "code", "text")]
        for row in exported(project, with_text=True)
    ]


@pytest.mark.parametrize("form", FORMS)
def test_a_saved_form_gives_the_clean_files_export(project, tmp_path, form):
    import_bytes(project, tmp_path, FORMS[form]())
    assert contents(project) == CLEAN


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1250", "Spółka zajmuje się produkcją mebli, sprzedażą książek i usługami księgowymi w Łodzi"),
        ("cp1250", "Společnost vyrábí nábytek a prodává stavební materiál, dřevo a příslušenství"),
        ("cp1252", "Société spécialisée dans la pâtisserie, près de Nîmes"),
        (
            "cp1252",
            "It sells the products of Citroën, Nestlé and Ørsted to a number of firms in the rest of the world",
        ),
        ("cp1254", "Şirket mobilya üretimi ve inşaat malzemeleri satışı yapmaktadır, değil mi"),
        ("cp1251", "Компания занимается производством мебели и оптовой торговлей строительными материалами"),
        ("cp1253", "Η εταιρεία ασχολείται με την παραγωγή επίπλων και το χονδρικό εμπόριο τροφίμων"),
        ("cp932", "当社は家具の製造および建築資材の卸売を行っている会社です。東京に本社があります。"),
    ],
)
def test_other_code_pages_are_found_and_said(project, tmp_path, encoding, text):
    result = import_bytes(project, tmp_path, delimited([HEADER, ["1", "", "2020", text, ""]], encoding))
    assert (contents(project)[0][-1], "is not Unicode" in str(result)) == (text, True)


def test_a_very_long_cell_is_kept_whole(project):
    import_rows(project, [("1", "", "2020", "word " * 200_000 + "end", "")])
    assert len(contents(project)[0][-1]) == 1_000_003


def test_columns_can_be_named_by_hand(project, tmp_path):
    data = delimited([["ref", "who", "period", "blurb", "description"], *ROWS])
    with pytest.raises(
        Refusal, match=r"no firm_id column. Its columns: ref, who, period, blurb, description"
    ):
        import_bytes(project, tmp_path, data)
    import_bytes(
        project,
        tmp_path,
        data,
        columns={"firm_id": "ref", "name": "Who", "text": "blurb", "code": "description"},
    )
    assert contents(project) == CLEAN


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (delimited([HEADER]), "no row or filing"),
        (b"%PDF-1.7", "is a PDF"),
        (gzip.compress(delimited())[:-9], "cut off or damaged"),
        (xlsx([HEADER, *ROWS])[:-99], "cut off or damaged"),
        (b'firm_id,period,text\n1,2020,"open\n2,2020,next\n', "row 2: a quotation mark is not closed"),
        (b'{"id": 1, "year": 2020, "text": "a"}\n{"id": 2,\n', "row 2: it is not valid JSON"),
        (b"firm_id,text,period,Text\n1,a,2020,b\n", "two columns named text"),
        (xlsx([[], [], HEADER, [], ["", "no id", "2020", "text"]]), "row 5: the firm id is empty"),
        (b"firm_id,text\n1,a\n", "no period column"),
        (delimited() * 2 + "3,é,2020,a,\n".encode("cp1252"), "line 9: this line is not UTF-8"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"a")))), "archives deep"),
    ],
)
def test_a_file_that_cannot_be_read_is_named(project, tmp_path, data, cause):
    with pytest.raises(Refusal, match=f"upload.*{cause}"):
        import_bytes(project, tmp_path, data)
    assert not project.firms.exists()


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped(a=data)])
def test_an_archive_that_unpacks_absurdly_is_refused(project, tmp_path, monkeypatch, pack):
    monkeypatch.setattr(archives, "ANY_RATIO_BELOW", 2**20)
    with pytest.raises(Refusal, match="unpacks to over 500 times"):
        import_bytes(project, tmp_path, pack(b"0" * 2**23))


def test_an_id_that_may_have_lost_its_zeros_is_pointed_out(project):
    import_rows(project, [("001121", "", "2020", "a", "")])
    assert "leading zeros" in str(import_rows(project, [("1121", "", "2021", "a", "")]))


@pytest.mark.parametrize("name", FORMATS)
def test_each_export_imports_again_and_runs_no_formula(project, tmp_path, name):
    import_rows(project, [*ROWS, ["-1", "=1+1", "2021", "@home", "C"]])
    data = b"".join(FORMATS[name].write(export_rows(project, with_text=True)))
    copy = create_project(name="copy", scheme=project.scheme, level=3)
    import_bytes(copy, tmp_path, data)
    assert contents(copy) == contents(project)
    if name == "xlsx":
        assert {
            cell.data_type
            for row in openpyxl.load_workbook(io.BytesIO(data)).active
            for cell in row
            if cell.value
        } == {"s"}


def test_a_text_too_long_for_a_workbook_is_refused_rather_than_cut(project):
    import_rows(project, [("1", "", "2020", "x" * 40_000, "")])
    with pytest.raises(Refusal, match="Export as CSV"):
        list(FORMATS["xlsx"].write(export_rows(project, with_text=True)))


PARENTS = {
    "01": None,
    "011": "01",
    "0111": "011",
    "013": "01",
    "02": None,
    "021": "02",
    "0211": "021",
    "13": None,
}
PARENTS |= {
    "21": None,
    "211": "21",
    "2111": "211",
    "31-33": None,
    "10.1": None,
    "10.10": "10.1",
    "522110": None,
}
CODES = IndustryTree(Industry(code, "Title", parent) for code, parent in PARENTS.items())


@pytest.mark.parametrize(
    ("column", "level", "code"),
    [
        (["111"], 3, "0111"),
        (["522110.0"], 3, "522110"),
        (["522,110"], 3, "522110"),
        (["5.2211E+05"], 3, "522110"),
        (["32"], 1, "31-33"),
        (["211", "0111"], 3, "211"),
        (["'211"], 3, "211"),
        (["211 Title"], 3, "211"),
        (["N/A"], 3, ""),
    ],
)
def test_a_code_with_one_valid_reading_is_read(column, level, code):
    assert CodeReader("mixed", CODES, level, column).read(column[0]) == code


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("211", "ambiguous.*211 Title. or .0211 Title"), ("10.1", "ambiguous"), ("5221.10", "not a")],
)
def test_any_other_code_is_named(cell, cause):
    with pytest.raises(Refusal, match=cause):
        CodeReader("mixed", CODES, 3, [cell]).read(cell)


def test_a_column_of_two_digit_codes_has_lost_no_third_digit():
    tree = IndustryTree(each for each in CODES if each.code in ("01", "013", "13"))
    assert [CodeReader("sic", tree, 1, ["13", "1"]).read(cell) for cell in ("13", "1")] == ["13", "01"]


@pytest.mark.parametrize(
    "cell",
    [
        "2021",
        "2021.0",
        "2,021",
        "2 021",
        "2.021E+03",
        "２０２１",
        "FY2021",
        "2021-03-31",
        "20210331",
        "3/31/2021",
        "31MAR2021",
        "March 31, 2021",
    ],
)
def test_a_date_stands_for_its_year(cell):
    assert clean_period(cell) == "2021"


@given(st.text(st.characters() | st.sampled_from("&amp;#10\r\x92Ã©'=")))
def test_cleaning_twice_changes_nothing_and_a_guard_comes_off_again(cell):
    text = clean_text(cell)
    assert clean_text(text) == text
    assert "\0" not in text
    assert unguard_formula(guard_formula(text)) == text


@given(
    texts=st.lists(
        st.text(st.characters(codec="utf-8", exclude_characters="\0") | st.sampled_from(',;\t|"\n')),
        min_size=1,
        max_size=4,
    ),
    delimiter=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_any_texts_survive_any_dialect(tmp_path, texts, delimiter, encoding):
    rows = [["id", "year", "text"], *([f"f{number}", "2020", text] for number, text in enumerate(texts))]
    (tmp_path / "table").write_bytes(delimited(rows, encoding, delimiter=delimiter))
    entries = list(read_entries(tmp_path / "table", ReadOptions("toy")))
    assert [(each.problem, each.text) for each in entries] == [
        ("", clean_text(unguard_formula(text))) for text in texts
    ]


@given(
    form=st.sampled_from(sorted(FORMS)),
    cut=st.floats(0, 1),
    noise=st.binary(max_size=20),
    keep_tail=st.booleans(),
)
def test_a_damaged_file_gives_entries_or_named_problems_and_never_a_crash(
    tmp_path, form, cut, noise, keep_tail
):
    data = FORMS[form]()
    at = int(cut * len(data))
    (tmp_path / "table").write_bytes(data[:at] + noise + (data[at + len(noise) :] if keep_tail else b""))
    for entry in read_entries(tmp_path / "table", ReadOptions("toy")):
        assert "table" in entry.error_message if entry.problem else entry.firm_id and entry.period
