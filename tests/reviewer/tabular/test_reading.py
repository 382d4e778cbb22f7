"""The table reader gives the same rows however a file was saved."""

import csv
import gzip
import io
import json
import zipfile

import openpyxl
import pyarrow.parquet
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer.core.errors import Refusal
from reviewer.tabular import archives
from reviewer.tabular.limits import WorkbookLimits
from reviewer.tabular.reading import read_tables
from reviewer.tabular.table import BadRow

ROWS = [["code", "title"], ["01", 'Cafés, "bars"; pubs'], ["10.10", "Crêpes"]]
RECORDS = [dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]


def delimited(rows=ROWS, encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue().encode(encoding)


def saved(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def xlsx(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def page():
    rows = "".join(f"<tr><td>{code}<td>{title}" for code, title in ROWS)
    return f"<html><body><table>{rows}</table></body></html>".encode()


def read(data, **options):
    return read_tables(io.BytesIO(data), "file", **options)


SAVED_AS = {
    "csv": delimited,
    "windows semicolons": lambda: delimited(encoding="cp1252", delimiter=";"),
    "utf-16 tabs": lambda: delimited(encoding="utf-16", delimiter="\t"),
    "declared delimiter": lambda: b"sep=~\r\n" + delimited(delimiter="~"),
    "ctrl-z at the end": lambda: delimited().rstrip() + b"\x1a",
    "xlsx": lambda: xlsx(only=ROWS),
    "web page": page,
    "json lines": lambda: "\n".join(map(json.dumps, RECORDS)).encode(),
    "json array": lambda: json.dumps(RECORDS).encode(),
    "parquet": lambda: saved(
        lambda file: pyarrow.parquet.write_table(pyarrow.Table.from_pylist(RECORDS), file)
    ),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_every_format_gives_the_same_rows(form):
    assert [(table.name, table.rows) for table in read(SAVED_AS[form]())] == [("file", ROWS)]


@given(
    texts=st.lists(st.text('ab,;\t|"\n', min_size=1), min_size=1, max_size=4),
    delimiter=st.sampled_from(",;\t|"),
)
def test_the_expected_header_decides_the_delimiter(texts, delimiter):
    rows = [["id", "text"], *([text, text] for text in texts)]
    (table,) = read(delimited(rows, delimiter=delimiter), header_score=lambda row: row == rows[0])
    assert table.rows == rows


def test_a_stray_pair_of_quotes_is_tolerated():
    assert read(b'id,text\n1,"Best" foods\n2,next\n')[0].rows[1:] == [["1", "Best foods"], ["2", "next"]]


@pytest.mark.parametrize("line", [b'1,"open,x', b'1,"sells "oats", rye",', b'1,"two\nlines" more,x'])
def test_a_quote_that_could_join_rows_or_split_a_cell_is_refused(line):
    with pytest.raises(Refusal, match="file, row 2: a quotation mark is not closed or not doubled"):
        list(read(b"id,text,name\n" + line + b"\n2,next,y\n")[0].stream)


def test_rows_are_read_only_as_they_are_needed():
    file = io.BytesIO(delimited(ROWS * 50_000))
    rows = iter(read_tables(file, "file")[0].stream)
    assert next(rows) == ROWS[0]
    assert file.tell() < len(file.getvalue()) / 10


def test_a_leading_html_comment_does_not_make_a_web_page():
    assert read(b"<!-- exported -->\n" + delimited())[0].rows[1:] == ROWS


def test_sheets_are_named_and_cells_keep_their_positions():
    first, second = read(xlsx(notes=[["Read me"]], codes=[[], [None, 11, 1.5]]))
    assert (first.name, second.place(1)) == ("file, sheet notes", "file, sheet codes, row 2")
    assert second.rows == [["", "", ""], ["", "11", "1.5"]]


def test_a_workbook_with_too_many_cells_is_refused():
    with pytest.raises(Refusal, match="spans more than 5 cells"):
        read(xlsx(only=ROWS), workbook_limits=WorkbookLimits(cells=5))


def test_a_broken_json_line_is_a_bad_row_with_its_line_number():
    (table,) = read(b'{"code": 10.10}\n{"code":\n')
    assert table.rows[1] == ["10.10"]
    assert (isinstance(table.rows[2], BadRow), table.place(2)) == (True, "file, row 2")


def test_a_guessed_encoding_gives_a_warning():
    warnings = []
    read(delimited(encoding="cp1252"), warn=warnings.append)
    assert "read as cp1252" in warnings[0]


def test_nested_archives_are_unpacked_but_workbooks_are_not(tmp_path):
    book = xlsx(only=ROWS)
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("a.csv.gz", gzip.compress(b"text"))
        archive.writestr("b.xlsx", book)
        archive.writestr("__MACOSX/._a", b"\0")
    found = {name: file.read() for name, file, _ in archives.unpack(tmp_path / "all.zip", "all.zip")}
    assert found == {"all.zip/a.csv.gz": b"text", "all.zip/b.xlsx": book}
